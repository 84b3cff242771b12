from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from labsys.core import feed
from labsys.core.api.conventions import ApiRequest, BaseViewSet, checked
from labsys.core.api.pagination import Cursor
from labsys.core.api.shapes import named
from labsys.core.errors import Refusal
from labsys.core.models import Change


class ChangedRecordSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    external_id = serializers.CharField(allow_blank=True)
    path = serializers.CharField(help_text="Where to GET the record.")


class FeedEntrySerializer(serializers.Serializer):
    shapes = {"type": named("EventType")}
    position = serializers.IntegerField()
    type = serializers.CharField()
    timestamp = serializers.DateTimeField()
    data = ChangedRecordSerializer()  # type: ignore[assignment]


class FeedSerializer(serializers.Serializer):
    next = serializers.CharField(allow_null=True, help_text="Null when you have caught up.")
    previous = serializers.CharField(allow_null=True, help_text="Always null.")
    cursor = serializers.IntegerField(help_text="Keep it, and give it as `after` next time.")
    latest = serializers.IntegerField(help_text="The last position in the feed.")
    results = FeedEntrySerializer(many=True)


class FeedQuerySerializer(serializers.Serializer):
    after = serializers.IntegerField(default=0, min_value=0, max_value=2**63 - 1, help_text="The last `cursor`.")
    page_size = serializers.IntegerField(default=Cursor.page_size, min_value=1, max_value=Cursor.max_page_size)


class ChangeViewSet(BaseViewSet):
    """Every change, in one order that never alters. Whoever goes on from their last `cursor` misses none."""

    serializer_class = FeedSerializer
    filter_backends: Any = []
    pagination_class = None
    lists_records = False

    @extend_schema(parameters=[FeedQuerySerializer], operation_id="changes_list")
    def list(self, request: ApiRequest) -> Response:
        asked = checked(FeedQuerySerializer, request.query_params)
        feed.number_committed()
        found = list(Change.objects.filter(position__gt=asked["after"]).order_by("position")[: asked["page_size"]])
        latest = Change.objects.aggregate(last=Max("position"))["last"] or 0
        if asked["after"] > latest:
            message = _("The feed ends before this cursor. Was a backup restored? Load everything anew.")
            raise Refusal("cursor-ahead", message)
        cursor = found[-1].position if found else asked["after"]
        page = {
            "next": replace_query_param(request.build_absolute_uri(), "after", cursor) if cursor < latest else None,
            "previous": None,
            "cursor": cursor,
            "latest": latest,
            "results": [
                {"position": each.position, "type": each.type, "timestamp": each.at, "data": feed.about(each)}
                for each in found
            ],
        }
        return Response(FeedSerializer(page).data)
