from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations.bench.api import RunViewSet
from calibrations.runs.models.runs import Run
from certificates.amendments import services as amendments
from certificates.approval import batch
from certificates.approval import services as approval
from certificates.documents import services as documents
from certificates.issued.api import CertificateSerializer
from instruments.register.models import Customer
from labsys.core.api.base import PDF, ApiRequest, Strict
from labsys.core.api.conventions import BaseViewSet
from labsys.core.files.downloads import download
from labsys.core.rights import Right


class ReaddressSerializer(Strict):
    customer = serializers.PrimaryKeyRelatedField(queryset=Customer.objects.all())
    reason = serializers.CharField(max_length=500, help_text="For the history. The certificate does not print it.")
    order_reference = serializers.CharField(default="", allow_blank=True, max_length=100, help_text="The new one's.")
    site = serializers.CharField(default="", allow_blank=True, max_length=300, help_text="Required for work on site.")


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


class RunApprovalViewSet(BaseViewSet):
    """Adds approval to the runs' resource."""

    queryset = RunViewSet.queryset
    serializer_class = RunViewSet.serializer_class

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
        run = amendments.readdress(request.user, self.get_object(), **self.checked(ReaddressSerializer))
        return Response(self.representation(run.pk))

    @extend_schema(responses=PDF)
    @action(detail=True)
    def draft(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """The watermarked draft of a submitted run."""
        return download(documents.draft_pdf(self.get_object()), f"draft-{pk}.pdf", "application/pdf")
