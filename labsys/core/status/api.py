from typing import Any

import django_filters
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from labsys.core import jobs
from labsys.core.api.base import ApiRequest, ReadViewSet
from labsys.core.api.conventions import BaseViewSet
from labsys.core.errors import Refusal
from labsys.core.models import Job
from labsys.core.rights import Right
from labsys.core.status import report, titles


class QueueSerializer(serializers.Serializer):
    name = serializers.CharField()
    state = serializers.ChoiceField(report.QueueState.choices)
    waiting = serializers.IntegerField()
    running = serializers.IntegerField()
    oldest_waiting_since = serializers.DateTimeField(allow_null=True)
    worker_seen_at = serializers.DateTimeField(allow_null=True)
    worker_host = serializers.CharField(allow_blank=True)


class SystemStatusSerializer(serializers.Serializer):
    health = serializers.ChoiceField(report.Health.values, source="status")
    queues = QueueSerializer(many=True)
    beat_seen_at = serializers.DateTimeField(allow_null=True)
    failed_jobs = serializers.IntegerField(help_text="Those that no later job has replaced.")


class JobSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(source="handler")
    title = serializers.SerializerMethodField()
    cancellable = serializers.BooleanField(read_only=True)

    class Meta:
        model = Job
        fields = [
            "id",
            "kind",
            "title",
            "queue",
            "status",
            "progress",
            "attempts",
            "error",
            "created_at",
            "cancellable",
            "cancelled_by",
        ]

    def get_title(self, job: Job) -> str:
        return titles.of_job(job.handler)


class JobFilters(django_filters.FilterSet):
    class Meta:
        model = Job
        fields = ["status", "queue"]


class StatusViewSet(BaseViewSet):
    """The queues, and when their workers and the scheduler were last seen."""

    serializer_class = SystemStatusSerializer
    filter_backends: Any = []
    pagination_class = None
    lists_records = False

    @extend_schema(operation_id="status_retrieve")
    def list(self, request: ApiRequest) -> Response:
        return Response(SystemStatusSerializer(report.make()).data)


class JobViewSet(ReadViewSet):
    """Work in the background. A job that is done is forgotten after a week."""

    queryset = Job.objects.all()
    serializer_class = JobSerializer
    filterset_class = JobFilters
    write_right = Right.EVALUATE

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def retry(self, request: ApiRequest, pk: Any) -> Response:
        """Queues a failed or cancelled job again."""
        if not jobs.retry(job := self.get_object()):
            raise Refusal("not-failed", _("Only a job that has failed can be tried again."))
        return Response(self.representation(job.pk), status.HTTP_202_ACCEPTED)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def cancel(self, request: ApiRequest, pk: Any) -> Response:
        """Stops a `cancellable` job. A running one becomes `cancelled` soon after, or `done` if it finishes first."""
        jobs.cancel(job := self.get_object(), request.user)
        return Response(self.representation(job.pk), status.HTTP_202_ACCEPTED)
