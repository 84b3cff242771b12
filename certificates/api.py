from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations import api as calibrations
from calibrations.serializers import RunSerializer
from certificates.filters import CertificateFilters
from certificates.models import Certificate
from certificates.services import approval, documents
from certificates.traceability.amendments import services as amendments
from labsys.core.api.base import ApiRequest, ReadViewSet, Strict
from labsys.core.downloads import download
from labsys.core.rights import Right

PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}


class ChangeSerializer(serializers.Serializer):
    what = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()


class AmendmentSerializer(serializers.Serializer):
    reason = serializers.CharField()
    changes = ChangeSerializer(many=True)


class AmendSerializer(Strict):
    reason = serializers.CharField(max_length=500, help_text="Why it is replaced. The new certificate prints it.")


class CertificateSerializer(serializers.ModelSerializer):
    pdf = serializers.HyperlinkedIdentityField("api:certificate-pdf")
    replaced_by: Any = serializers.PrimaryKeyRelatedField(read_only=True, allow_null=True)
    superseded = serializers.BooleanField(read_only=True)
    amendment = AmendmentSerializer(source="run.amendment", read_only=True, allow_null=True)

    class Meta:
        model = Certificate
        fields = [
            *("id", "number", "run", "evaluation", "customer", "instrument", "decision", "issued_on"),
            *("approved_at", "approved_by", "self_approved", "specimen", "pdf"),
            *("replaces", "replaced_by", "superseded", "amendment"),
        ]


class ApprovalSerializer(Strict):
    evaluation = serializers.IntegerField(help_text="The id of the evaluation that was reviewed.")
    password = serializers.CharField(trim_whitespace=False, write_only=True, max_length=1000)


class CertificateViewSet(ReadViewSet):
    """Issued certificates. Their figures are at `evaluations/{evaluation}/`."""

    queryset = Certificate.objects.select_related("replaced_by", "run__amendment")
    serializer_class = CertificateSerializer
    filterset_class = CertificateFilters

    @extend_schema(responses=PDF)
    @action(detail=True)
    def pdf(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """The certificate, the same bytes every time. Right after approval it waits for the worker."""
        certificate = self.get_object()
        return download(documents.certificate_pdf(certificate), certificate.file_name("pdf"), "application/pdf")

    @extend_schema(request=AmendSerializer, responses={201: RunSerializer})
    @action(detail=True, methods=["post"], write_right=Right.APPROVE)
    def amend(self, request: ApiRequest, pk: Any) -> Response:
        """Starts a draft run as a copy of this certificate's. Its approval issues the replacement."""
        amendment = amendments.start(request.user, self.get_object(), self.checked(AmendSerializer)["reason"])
        return Response(RunSerializer(amendment.run, context={"request": request}).data, status.HTTP_201_CREATED)


class RunViewSet(calibrations.RunViewSet):
    __doc__ = calibrations.RunViewSet.__doc__

    @extend_schema(request=ApprovalSerializer, responses={201: CertificateSerializer})
    @action(detail=True, methods=["post"], write_right=Right.APPROVE)
    def approve(self, request: ApiRequest, pk: Any) -> Response:
        """Approves a submitted run with the manager's password, and issues its certificate."""
        run, body = self.get_object(), self.checked(ApprovalSerializer)
        certificate = approval.approve(request.user, run, body["evaluation"], body["password"], request._request)
        return Response(CertificateSerializer(certificate, context={"request": request}).data, status.HTTP_201_CREATED)

    @extend_schema(responses=PDF)
    @action(detail=True)
    def draft(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """The watermarked draft of a submitted run."""
        return download(documents.draft_pdf(self.get_object()), f"draft-{pk}.pdf", "application/pdf")
