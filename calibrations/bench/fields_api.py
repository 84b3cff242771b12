"""What a run takes, as an action of its resource."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations.kinds.api import KindFieldSerializer, RoleSerializer, listed_fields
from calibrations.runs.snapshot import Snapshot
from labsys.core.api.base import ApiRequest, ReadViewSet
from labsys.core.forms.layout import all_fields


class ColumnSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="A reading's `column`.")
    label = serializers.CharField()  # type: ignore[assignment]
    hint = serializers.CharField(help_text="Such as its unit.")
    numeric = serializers.BooleanField()


class PointGroupSerializer(serializers.Serializer):
    group = serializers.CharField(help_text="A point's `group`.")
    title = serializers.CharField()
    columns = ColumnSerializer(many=True)


class RunFieldsSerializer(serializers.Serializer):
    setup = KindFieldSerializer(many=True)
    roles = RoleSerializer(many=True)
    groups = PointGroupSerializer(many=True)


class RunFields(ReadViewSet):
    @extend_schema(responses=RunFieldsSerializer)
    @action(detail=True)
    def fields(self, request: ApiRequest, pk: Any) -> Response:
        """What this run takes: the fields of its set-up, its standards' roles, and the columns of its points."""
        snapshot = Snapshot(self.get_object())
        kind, subject, stage = snapshot.kind, snapshot.subject, snapshot.stages[-1]
        groups = [
            {"group": grid.group, "title": grid.title, "columns": kind.columns(subject, grid.group).values()}
            for grid in {each.group: each for each in kind.grids(subject, snapshot.rows[stage], False)}.values()
        ]
        setup = {**kind.method_fields(subject), **all_fields(kind.bench_sections(subject))}
        found = {"setup": listed_fields([setup]), "roles": kind.roles_in_use(subject), "groups": groups}
        return Response(RunFieldsSerializer(found).data)
