from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from calibrations.bench.serializers import AuditChangeSerializer
from labsys.core.api.base import ApiRequest
from labsys.core.api.conventions import BaseViewSet
from labsys.core.api.pagination import Cursor
from labsys.core.rights import Right
from quality.audit import services
from quality.audit.log import ACTION_NAMES, AuditLog

WAIT_SECONDS = 20


class AuditEventSerializer(serializers.Serializer):
    at = serializers.DateTimeField(source="when")
    user = serializers.IntegerField(source="who.pk", allow_null=True)
    user_name = serializers.CharField(source="who.name", allow_null=True)
    kind = serializers.CharField()
    record = serializers.IntegerField(help_text="The record's id. For a reading, its run's.")
    record_name = serializers.CharField(source="name")
    action = serializers.ChoiceField(list(ACTION_NAMES))
    changes = AuditChangeSerializer(many=True)
    reason = serializers.CharField()


class AuditLogViewSet(BaseViewSet):
    """Every change of every record, newest first. `kind` and `record` together give one record's history."""

    serializer_class = AuditEventSerializer
    filter_backends: Any = []
    read_right = write_right = Right.READ

    @extend_schema(
        parameters=[
            OpenApiParameter("search"),
            OpenApiParameter("kind", description="Such as `instrument`, `run`, `reading` or `certificate`."),
            OpenApiParameter("record", int),
            OpenApiParameter("certificate", int, description="Its whole trail, from the readings to any withdrawal."),
            OpenApiParameter("user", int),
            OpenApiParameter("date_from", OpenApiTypes.DATE),
            OpenApiParameter("date_to", OpenApiTypes.DATE),
        ]
    )
    def list(self, request: ApiRequest) -> HttpResponseBase:
        log = AuditLog(request.query_params)
        if not log.is_valid():
            raise log.refusal()
        if form := request.query_params.get("export"):
            return services.download_export(request.user, log, form, WAIT_SECONDS)
        page, url = log.page(Cursor().get_page_size(request) or Cursor.page_size), request.build_absolute_uri()
        return Response(
            {
                "next": page.older and replace_query_param(url, "cursor", page.older),
                "previous": page.newer and replace_query_param(url, "cursor", page.newer),
                "results": self.get_serializer(page.events, many=True).data,
            }
        )
