from typing import Any

import django_filters
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from certificates.amendments.models import Amendment
from instruments.standards.models import Standard
from labsys.core.api.base import PROGRESS, ApiRequest, ObjectField, ReadViewSet, Strict
from labsys.core.api.shapes import named
from labsys.core.forms.filters import IdFilter
from labsys.core.rights import Right
from traceability.impact import adoption, export, services
from traceability.impact.models import Impact, ImpactAnalysis


class ImpactAnalysisSerializer(Strict, serializers.ModelSerializer):
    shapes = {"found": named("StandardValues")}
    standard = serializers.PrimaryKeyRelatedField(queryset=Standard.objects.all())
    found = ObjectField(help_text="The standard's true figures, named as in a calibration's `values`.")
    status = serializers.SerializerMethodField()
    progress = serializers.SerializerMethodField(help_text="From 0 to 1.")
    newer = serializers.SerializerMethodField(help_text="The ids of later analyses of the same work.")

    class Meta:
        model = ImpactAnalysis
        read_only_fields = ["started_by", "started_at", "finished_at", "adopted_by", "adopted_at"]
        fields = [
            *("id", "standard", "first_day", "last_day", "reason", "found", "status", "progress", "newer"),
            *read_only_fields,
        ]

    @extend_schema_field(serializers.ChoiceField(PROGRESS))
    def get_status(self, analysis: ImpactAnalysis) -> str:
        job = services.job_of(analysis)
        return "done" if job is None else "failed" if job.failed else "pending"

    def get_progress(self, analysis: ImpactAnalysis) -> float:
        job = services.job_of(analysis)
        return job.progress if job else 1

    def get_newer(self, analysis: ImpactAnalysis) -> list[int]:
        return [each.pk for each in adoption.newer_than(analysis)]


class InBetweenSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()


class StatedFigureSerializer(serializers.Serializer):
    value = serializers.CharField()
    U = serializers.CharField()
    decision = serializers.CharField(allow_null=True)


class ComparedPointSerializer(serializers.Serializer):
    point = serializers.CharField()
    unit = serializers.CharField()
    issued = StatedFigureSerializer()
    now = StatedFigureSerializer()
    shift = serializers.CharField()
    moved = serializers.BooleanField(help_text="By more than its uncertainty.")
    verdict_changed = serializers.BooleanField()


class AffectedCertificateSerializer(serializers.ModelSerializer):
    number = serializers.CharField(source="certificate.number")
    customer = serializers.IntegerField(source="certificate.customer_id")
    superseded = serializers.BooleanField(source="certificate.superseded")
    withdrawn = serializers.BooleanField(source="certificate.withdrawn")
    issued_decision = serializers.CharField(source="certificate.decision")


class ImpactSerializer(AffectedCertificateSerializer):
    through = InBetweenSerializer(many=True, help_text="The standards in between.")
    results = ComparedPointSerializer(many=True)

    class Meta:
        model = Impact
        fields = [
            *("certificate", "number", "customer", "superseded", "withdrawn", "through"),
            *("effect", "obstacle", "issued_decision", "decision", "results"),
        ]


class AdoptAnalysisSerializer(Strict):
    despite = serializers.ListField(
        child=serializers.IntegerField(), default=list, help_text="The ids of the `newer` analyses that are set aside."
    )


class StartAmendmentsSerializer(AdoptAnalysisSerializer):
    certificates = serializers.ListField(child=serializers.IntegerField(), allow_empty=False)
    reason = serializers.CharField(max_length=500, help_text="The new certificates print it.")


class StartedAmendmentSerializer(serializers.ModelSerializer):
    class Meta:
        model = Amendment
        fields = ["certificate", "run"]


class ImpactAnalysisFilters(django_filters.FilterSet):
    standard = IdFilter()


class ImpactAnalysisViewSet(ReadViewSet):
    """What a standard that was found out of tolerance means for the certificates that relied on it."""

    queryset = ImpactAnalysis.objects.all()
    serializer_class = ImpactAnalysisSerializer
    filterset_class = ImpactAnalysisFilters
    write_right = Right.CONTROL

    @extend_schema(responses={202: ImpactAnalysisSerializer})
    def create(self, request: ApiRequest) -> Response:
        """Queues the analysis. Ask at `Location` until its status is `done`."""
        analysis = services.start(request.user, **self.checked(ImpactAnalysisSerializer))
        return Response(self.get_serializer(analysis).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=ImpactSerializer(many=True), parameters=[OpenApiParameter("export", enum=["xlsx", "csv"])])
    @action(detail=True, filterset_class=None)
    def impacts(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """Each certificate, with its results as issued and as they are now."""
        analysis = services.finished(self.get_object())
        if form := request.query_params.get("export"):
            return export.download(analysis, form)
        page = self.paginate_queryset(services.impacts_of(analysis))
        return self.get_paginated_response(ImpactSerializer(page, many=True).data)

    @extend_schema(request=AdoptAnalysisSerializer)
    @action(detail=True, methods=["post"], filterset_class=None)
    def adopt(self, request: ApiRequest, pk: Any) -> Response:
        """Corrects the standards' calibrations, and starts no amendment."""
        analysis = services.adopt(request.user, self.get_object(), self.checked(AdoptAnalysisSerializer)["despite"])
        return Response(self.get_serializer(analysis).data)

    @extend_schema(request=StartAmendmentsSerializer, responses={201: StartedAmendmentSerializer(many=True)})
    @action(detail=True, methods=["post"], filterset_class=None, pagination_class=None)
    def amend(self, request: ApiRequest, pk: Any) -> Response:
        """Corrects the standards' calibrations for the period, and starts an amendment of each certificate."""
        analysis, body = self.get_object(), self.checked(StartAmendmentsSerializer)
        started = services.amend(request.user, analysis, body["certificates"], body["reason"], body["despite"])
        return Response(StartedAmendmentSerializer(started, many=True).data, status.HTTP_201_CREATED)
