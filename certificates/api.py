from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations import api as calibrations
from calibrations.models import Run
from calibrations.serializers import RunSerializer
from certificates.filters import CertificateFilters
from certificates.models import Certificate, Withdrawal
from certificates.services import approval, batch, documents, withdrawal
from certificates.traceability.amendments import services as amendments
from certificates.traceability.chain.api import CertificateImpact, RelyingWork
from instruments.models import Customer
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


class ReaddressSerializer(Strict):
    customer = serializers.PrimaryKeyRelatedField(queryset=Customer.objects.all())
    reason = serializers.CharField(max_length=500, help_text="For the history. The certificate does not print it.")
    order_reference = serializers.CharField(default="", allow_blank=True, max_length=100, help_text="The new one's.")
    site = serializers.CharField(default="", allow_blank=True, max_length=300, help_text="Required for work on site.")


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


class WithdrawnSerializer(RelyingWork, CertificateSerializer):
    class Meta(CertificateSerializer.Meta):
        fields = [*CertificateSerializer.Meta.fields, "relied_on_by"]


class ApprovalSerializer(Strict):
    evaluation = serializers.IntegerField(help_text="The id of the evaluation that was reviewed.")
    password = serializers.CharField(trim_whitespace=False, write_only=True, max_length=1000)


class ReviewedSerializer(Strict):
    run = serializers.PrimaryKeyRelatedField(queryset=Run.objects.all())
    evaluation = serializers.IntegerField(help_text="The id of the evaluation that was reviewed.")


class ApprovalsSerializer(Strict):
    runs = serializers.ListField(child=ReviewedSerializer(), allow_empty=False, max_length=200)
    password = serializers.CharField(trim_whitespace=False, write_only=True, max_length=1000)

    def validate_runs(self, runs: list[Any]) -> list[Any]:
        if len({each["run"] for each in runs}) < len(runs):
            raise serializers.ValidationError(_("Name each run once."))
        return runs


class LeftOutSerializer(serializers.Serializer):
    run = serializers.IntegerField(source="run.pk")
    code = serializers.CharField(source="refusal.code")
    detail = serializers.CharField(source="refusal.message")


class ApprovalsOutcomeSerializer(serializers.Serializer):
    issued = CertificateSerializer(many=True)
    left_out = LeftOutSerializer(many=True)


class CertificateViewSet(CertificateImpact, ReadViewSet):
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

    @extend_schema(request=WithdrawSerializer, responses=WithdrawnSerializer)
    @action(detail=True, methods=["post"], write_right=Right.APPROVE)
    def withdraw(self, request: ApiRequest, pk: Any) -> Response:
        """Withdraws it for good, with the manager's password. Its files stay as they are."""
        certificate, body = self.get_object(), self.checked(WithdrawSerializer)
        withdrawn = withdrawal.withdraw(request.user, certificate, request=request._request, **body)
        return Response(WithdrawnSerializer(withdrawn, context={"request": request}).data)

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

    @extend_schema(
        operation_id="runs_approve_several", request=ApprovalsSerializer, responses=ApprovalsOutcomeSerializer
    )
    @action(detail=False, methods=["post"], url_path="approve", write_right=Right.APPROVE)
    def approve_several(self, request: ApiRequest) -> Response:
        """Approves several runs with one password. One that is refused is in `left_out`, and the rest are issued."""
        body = self.checked(ApprovalsSerializer)
        reviewed = [(each["run"], each["evaluation"]) for each in body["runs"]]
        outcome = batch.approve_all(request.user, reviewed, body["password"], request._request)
        return Response(ApprovalsOutcomeSerializer(outcome, context={"request": request}).data)

    @extend_schema(request=ReaddressSerializer)
    @action(detail=True, methods=["post"], write_right=Right.APPROVE)
    def readdress(self, request: ApiRequest, pk: Any) -> Response:
        """Sends an open amendment to another customer, without the former one's order number and site."""
        return self.answer(amendments.readdress(request.user, self.get_object(), **self.checked(ReaddressSerializer)))

    @extend_schema(responses=PDF)
    @action(detail=True)
    def draft(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """The watermarked draft of a submitted run."""
        return download(documents.draft_pdf(self.get_object()), f"draft-{pk}.pdf", "application/pdf")
