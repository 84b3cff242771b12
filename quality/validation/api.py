from typing import Any

from django.conf import settings
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from labsys.core.api.base import PDF, PROGRESS, ApiRequest, ReadViewSet, Strict
from labsys.core.rights import Right
from quality.validation import comparison, services
from quality.validation.models import Validation, ValidationReport


class ValidationOutcome(comparison.Outcome):
    """Each published example, with its figures beside those that the engine gave."""


class ValidationReportSerializer(serializers.ModelSerializer):
    versions = serializers.DictField(
        child=serializers.CharField(), help_text="Of labsys, the engine, Python and the numerical libraries."
    )
    changed_since = serializers.SerializerMethodField(help_text="Each installed version that is not the report's.")
    engine_is_newer = serializers.SerializerMethodField(help_text="The installed engine is newer than the report's.")

    class Meta:
        model = ValidationReport
        fields = ["passed", "versions", "changed_since", "engine_is_newer", "sha256"]

    def get_changed_since(self, report: ValidationReport) -> dict[str, str]:
        return services.changed_since(report)

    def get_engine_is_newer(self, report: ValidationReport) -> bool:
        return services.engine_is_newer(report)


class ValidationSerializer(serializers.ModelSerializer):
    status = serializers.SerializerMethodField(
        help_text="`pending`, `done`, or `failed` if no report could be made. The verdict is `report.passed`."
    )
    progress = serializers.SerializerMethodField(help_text="From 0 to 1.")
    report = ValidationReportSerializer(allow_null=True)

    class Meta:
        model = Validation
        fields = ["id", "started_by", "started_at", "language", "status", "progress", "report"]

    @extend_schema_field(serializers.ChoiceField(PROGRESS))
    def get_status(self, validation: Validation) -> str:
        if services.report_of(validation):
            return "done"
        job = services.job_of(validation)
        return "failed" if job is None or job.failed else "pending"

    def get_progress(self, validation: Validation) -> float:
        job = services.job_of(validation)
        return job.progress if job else 1


class StartValidationSerializer(Strict):
    language = serializers.ChoiceField(settings.LANGUAGES, required=False, help_text="By default, the user's own.")


class ValidationViewSet(ReadViewSet):
    """Runs of the published examples through the installed engine, each with its report for the assessor."""

    queryset = services.validations()
    serializer_class = ValidationSerializer
    write_right = Right.EVALUATE

    @extend_schema(request=StartValidationSerializer, responses={202: ValidationSerializer})
    def create(self, request: ApiRequest) -> Response:
        """Queues a validation. Ask at `Location` until its status is `done`."""
        validation = services.start(request.user, **self.checked(StartValidationSerializer))
        return Response(self.get_serializer(validation).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=ValidationOutcome)
    @action(detail=True)
    def outcome(self, request: ApiRequest, pk: Any) -> Response:
        """Every example and figure, as `labsys validate --json` prints them."""
        return Response(services.finished(self.get_object()).outcome)

    @extend_schema(responses=PDF)
    @action(detail=True)
    def pdf(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """The report, the same bytes every time."""
        return services.pdf_download(self.get_object())
