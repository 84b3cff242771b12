from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations.bench.serializers import RunSerializer
from calibrations.runs.models.runs import Run
from certificates.amendments import services as amendments
from certificates.documents import services as documents
from certificates.issued import withdrawal
from certificates.register.filters import CertificateFilters
from certificates.register.models import Certificate, Withdrawal
from labsys.core.api.base import PDF, ApiRequest, ReadViewSet, Strict
from labsys.core.rights import Right


class ChangeSerializer(serializers.Serializer):
    what = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()


class AmendmentSerializer(serializers.Serializer):
    reason = serializers.CharField()
    changes = ChangeSerializer(many=True)


class AmendSerializer(Strict):
    reason = serializers.CharField(max_length=500, help_text="Why it is replaced. The new certificate prints it.")


class WithdrawSerializer(Strict):
    reason = serializers.CharField(max_length=500, help_text="Why it is withdrawn. The customer can read it.")
    password = serializers.CharField(trim_whitespace=False, write_only=True, max_length=1000)


class WithdrawalSerializer(serializers.ModelSerializer):
    class Meta:
        model = Withdrawal
        fields = ["reason", "withdrawn_by", "withdrawn_at"]


class CertificateSerializer(serializers.ModelSerializer):
    pdf = serializers.HyperlinkedIdentityField("api:certificate-pdf")
    dcc = serializers.HyperlinkedIdentityField("api:certificate-dcc")
    status = serializers.ChoiceField(Certificate.Status.choices, read_only=True)
    withdrawal = WithdrawalSerializer(read_only=True, allow_null=True)
    replaced_by: Any = serializers.PrimaryKeyRelatedField(read_only=True, allow_null=True)
    current = serializers.IntegerField(source="current.pk", read_only=True, allow_null=True)
    superseded = serializers.BooleanField(read_only=True)
    amendment = AmendmentSerializer(source="run.amendment", read_only=True, allow_null=True)

    class Meta:
        model = Certificate
        fields = [
            *("id", "number", "run", "evaluation", "customer", "instrument", "decision", "issued_on"),
            *("approved_at", "approved_by", "self_approved", "specimen", "pdf", "dcc", "check_url"),
            *("status", "replaces", "replaced_by", "current", "superseded", "amendment", "withdrawal"),
        ]


class CertificateViewSet(ReadViewSet):
    """Issued certificates. Figures are at `evaluations/{evaluation}/`, and history at `audit-log/?certificate=`."""

    queryset = Certificate.objects.with_status().select_related("run__amendment")
    serializer_class = CertificateSerializer
    filterset_class = CertificateFilters

    def get_queryset(self) -> Any:
        """A list passes through each run only on the way to its amendment."""
        unshown = (f"run__{each.name}" for each in Run._meta.concrete_fields if each.name not in ("id", "evaluation"))
        return super().get_queryset().defer(*unshown) if self.action == "list" else super().get_queryset()

    @extend_schema(responses=PDF)
    @action(detail=True)
    def pdf(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """The certificate, the same bytes every time. Right after approval it waits for the worker."""
        return documents.certificate_download(self.get_object())

    @extend_schema(responses={(200, "application/xml"): OpenApiTypes.BINARY})
    @action(detail=True)
    def dcc(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """The Digital Calibration Certificate, as the PDF holds it."""
        return documents.certificate_download(self.get_object(), "dcc")

    @extend_schema(request=WithdrawSerializer, responses=CertificateSerializer)
    @action(detail=True, methods=["post"], write_right=Right.APPROVE)
    def withdraw(self, request: ApiRequest, pk: Any) -> Response:
        """Withdraws it for good, with the manager's password. Its files stay as they are."""
        certificate, body = self.get_object(), self.checked(WithdrawSerializer)
        withdrawn = withdrawal.withdraw(request.user, certificate, request=request._request, **body)
        return Response(CertificateSerializer(withdrawn, context={"request": request}).data)

    @extend_schema(request=AmendSerializer, responses={201: RunSerializer})
    @action(detail=True, methods=["post"], write_right=Right.APPROVE)
    def amend(self, request: ApiRequest, pk: Any) -> Response:
        """Starts a draft run as a copy of this certificate's. Its approval issues the replacement."""
        amendment = amendments.start(request.user, self.get_object(), self.checked(AmendSerializer)["reason"])
        return Response(RunSerializer(amendment.run, context={"request": request}).data, status.HTTP_201_CREATED)
