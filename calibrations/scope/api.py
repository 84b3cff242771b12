from typing import Any

from rest_framework import serializers

from calibrations.scope import services
from calibrations.scope.filters import ScopeFilters
from calibrations.scope.models import ScopeRow
from labsys.core.api.base import RecordSerializer, RecordViewSet
from labsys.core.api.shapes import named
from labsys.core.rights import Right


def _numbers(help_text: str, **options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), help_text=help_text, **options)


class ScopeRowSerializer(RecordSerializer):
    range = _numbers("The lowest and the highest value, in `unit`.")
    cmc = serializers.JSONField()
    shapes = {"kind": named("InstrumentKind"), "cmc": named("Amount")}

    class Meta:
        model = ScopeRow
        fields = [
            *("id", "kind", "quantity", "procedure", "unit", "range", "cmc", "remarks", "retired", "calculation"),
            *RecordSerializer.common,
        ]
        read_only_fields = ["calculation"]


class ScopeRowViewSet(RecordViewSet):
    """The accredited scope. A row is never deleted: retire it."""

    queryset = ScopeRow.objects.all()
    serializer_class = ScopeRowSerializer
    filterset_class = ScopeFilters
    write_right = Right.CONTROL
    service = staticmethod(services.save_row)
