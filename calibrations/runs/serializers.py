from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers


@extend_schema_field({"type": ["string", "number", "null"]})
class CellField(serializers.Field):
    """A value with its digits, whether it comes as text or as a number. Null or empty clears the cell."""

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        return (True, "") if data is None else super().validate_empty_values(data)

    def to_internal_value(self, data: Any) -> str:
        if isinstance(data, bool) or not isinstance(data, str | int | float):
            raise serializers.ValidationError(_("Must be text or a number."))
        return getattr(data, "text", str(data))

    def to_representation(self, value: str) -> str:
        return value
