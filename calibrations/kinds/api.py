"""What a program needs to know of each kind, and of one run, to fill it in."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from calibrations.kinds import shapes
from calibrations.kinds.base import Kind
from instruments.equipment.kinds import STANDARD_KINDS, Equipment
from labsys.core.api.base import ApiRequest, ObjectField
from labsys.core.api.conventions import BaseViewSet
from labsys.core.api.shapes import array, by_path, named
from labsys.core.forms.layout import Fields


class KindFieldSerializer(serializers.Serializer):
    path = serializers.CharField(help_text="Dotted, within its document. `*` stands for any name.")
    required = serializers.BooleanField()  # type: ignore[assignment]
    schema = ObjectField(help_text="JSON Schema, with the form's label as `title`. A `$ref` is into `schema/`.")


class RoleSerializer(serializers.Serializer):
    shapes = {"kinds": array(named("StandardKind"))}
    name = serializers.CharField(help_text="Its key in a run's `standards`.")
    label = serializers.CharField()  # type: ignore[assignment]
    kinds = serializers.ListField(help_text="Of the standards that can play it.")


class EquipmentSerializer(serializers.Serializer):
    name = serializers.CharField(help_text="A record's `kind`.")
    label = serializers.CharField()  # type: ignore[assignment]
    units = serializers.ListField(child=serializers.CharField(), allow_null=True, help_text="Null for any.")
    specification = KindFieldSerializer(many=True)


class KindOfStandardSerializer(EquipmentSerializer):
    values = KindFieldSerializer(many=True, help_text="Of its calibrations.")


class KindOfInstrumentSerializer(EquipmentSerializer):
    defaults = KindFieldSerializer(many=True, help_text="Of its procedures' revisions.")
    setup = KindFieldSerializer(many=True, help_text="Of its runs. `runs/{id}/fields/` has those that one may set.")
    roles = RoleSerializer(many=True)
    checklist = serializers.DictField(child=serializers.CharField(), help_text="The keys of `inspection_faults`.")


class KindsSerializer(serializers.Serializer):
    instruments = KindOfInstrumentSerializer(many=True)
    standards = KindOfStandardSerializer(many=True)


def listed_fields(variants: list[Fields]) -> list[dict[str, Any]]:
    required = {path for path, field in variants[0].items() if field.required}
    return [{"path": path, "required": path in required, "schema": shape} for path, shape in by_path(variants).items()]


def _described(kind: Equipment) -> dict[str, Any]:
    documents = {name: listed_fields(variants) for name, variants in shapes.documents_of(kind).items()}
    more = {"roles": kind.roles, "checklist": kind.checklist} if isinstance(kind, Kind) else {}
    return {"name": kind.name, "label": kind.label, "units": kind.units and list(kind.units), **documents, **more}


class KindViewSet(BaseViewSet):
    serializer_class = KindsSerializer
    filter_backends: Any = []
    pagination_class = None
    lists_records = False

    @extend_schema(operation_id="kinds_list")
    def list(self, request: ApiRequest) -> Response:
        """Each kind of instrument and of standard, with its units, fields and roles."""
        kinds = {
            "instruments": [_described(kind) for kind in shapes.instrument_kinds()],
            "standards": [_described(kind) for kind in STANDARD_KINDS.kinds.values()],
        }
        return Response(KindsSerializer(kinds).data)
