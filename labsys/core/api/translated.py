from collections.abc import Callable
from typing import Any

from rest_framework import serializers

from labsys.core.api.base import RecordSerializer


class TranslatedSerializer(RecordSerializer):
    form_fields: Callable[[], Any]

    def build_property_field(self, field_name: str, model_class: Any) -> Any:
        """Builds the field for a wording in a further language, such as `title_cs`, from its form field."""
        field = self.form_fields()[field_name]
        options = {"label": field.label, "help_text": field.help_text or None, "max_length": field.max_length}
        return serializers.CharField, {**options, "required": False, "allow_blank": True}
