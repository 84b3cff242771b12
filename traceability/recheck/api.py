from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from labsys.core.api.base import PROGRESS, ApiRequest, ReadViewSet
from labsys.core.rights import Right
from traceability.impact.api import AffectedCertificateSerializer, StartAmendmentsSerializer, StartedAmendmentSerializer
from traceability.recheck import services
from traceability.recheck.models import Discrepancy, Recheck


class RecheckSerializer(serializers.ModelSerializer):
    status = serializers.SerializerMethodField()
    progress = serializers.SerializerMethodField(help_text="From 0 to 1.")

    class Meta:
        model = Recheck
        fields = ["id", "engine_version", "started_by", "started_at", "finished_at", "checked", "status", "progress"]

    @extend_schema_field(serializers.ChoiceField(PROGRESS))
    def get_status(self, recheck: Recheck) -> str:
        job = services.job_of(recheck)
        return "done" if recheck.finished_at else "failed" if job is None or job.failed else "pending"

    def get_progress(self, recheck: Recheck) -> float:
        job = services.job_of(recheck)
        return job.progress if job else 1


class PrintedChangeSerializer(serializers.Serializer):
    what = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()


class DiscrepancySerializer(AffectedCertificateSerializer):
    effect = serializers.CharField(help_text="`verdict-changed`, `figures-changed` or `not-evaluated`.")
    corrections = serializers.ListField(child=serializers.CharField(), help_text="The engine's corrections, by code.")
    causes = serializers.ListField(child=serializers.CharField(), help_text="The same corrections, in words.")
    explained = serializers.BooleanField(help_text="The corrections account for every difference.")
    changes = PrintedChangeSerializer(many=True)

    class Meta:
        model = Discrepancy
        fields = [
            *("certificate", "number", "customer", "superseded", "withdrawn", "effect", "obstacle"),
            *("issued_decision", "decision", "corrections", "causes", "explained", "changes"),
        ]


class RecheckViewSet(ReadViewSet):
    """Passes of the installed engine over the issued certificates, to find those that a correction touches."""

    queryset = Recheck.objects.all()
    serializer_class = RecheckSerializer
    write_right = Right.CONTROL

    @extend_schema(request=None, responses={202: RecheckSerializer})
    def create(self, request: ApiRequest) -> Response:
        """Queues a recheck. Ask at `Location` until its status is `done`."""
        return Response(self.get_serializer(services.start(request.user)).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=DiscrepancySerializer(many=True))
    @action(detail=True)
    def discrepancies(self, request: ApiRequest, pk: Any) -> Response:
        """Each certificate whose printed figure or verdict changes."""
        page = self.paginate_queryset(services.discrepancies_of(self.get_object()))
        return self.get_paginated_response(DiscrepancySerializer(page, many=True).data)

    @extend_schema(request=StartAmendmentsSerializer, responses={201: StartedAmendmentSerializer(many=True)})
    @action(detail=True, methods=["post"], pagination_class=None)
    def amend(self, request: ApiRequest, pk: Any) -> Response:
        """Starts an amendment of each certificate."""
        recheck, body = self.get_object(), self.checked(StartAmendmentsSerializer)
        started = services.amend(request.user, recheck, body["certificates"], body["reason"])
        return Response(StartedAmendmentSerializer(started, many=True).data, status.HTTP_201_CREATED)
