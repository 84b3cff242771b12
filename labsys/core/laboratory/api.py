from typing import Any

from django.urls import path
from rest_framework import serializers

from labsys.core.api.base import EditViewSet
from labsys.core.api.pictures import Pictures
from labsys.core.api.translated import TranslatedSerializer
from labsys.core.forms.layout import all_fields
from labsys.core.forms.profiles import laboratory_sections
from labsys.core.laboratory.services import save_laboratory
from labsys.core.models import Laboratory
from labsys.core.rights import Right

PICTURES = ["logo", "accreditation_mark", "stamp"]


class LaboratorySerializer(TranslatedSerializer):
    form_fields = staticmethod(lambda: all_fields(laboratory_sections()))
    pictures = serializers.SerializerMethodField(help_text="Those that it has, each at a route of its own.")

    class Meta:
        model = Laboratory

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        """Lists the fields that the profile's page has."""
        return [*(name for name in self.form_fields() if name not in PICTURES), "pictures", *self.common]

    def get_pictures(self, laboratory: Laboratory) -> list[str]:
        return [name for name in PICTURES if getattr(laboratory, f"{name}_id")]


class LaboratoryViewSet(EditViewSet, Pictures):
    """The laboratory's profile, which certificates print."""

    queryset = Laboratory.objects.all()
    serializer_class = LaboratorySerializer
    write_right = Right.CONFIGURE
    service = staticmethod(save_laboratory)
    lists_records = False

    def get_object(self) -> Laboratory:
        return Laboratory.current()

    def representation(self, pk: int) -> Any:
        """Serializes the current profile, which in a new installation has no row yet."""
        return self.get_serializer(self.get_object()).data


urlpatterns = [
    path(
        "laboratory/",
        LaboratoryViewSet.as_view({"get": "retrieve", "patch": "partial_update"}, detail=True),
        name="laboratory",
    ),
    *(
        LaboratoryViewSet.picture_route(f"^laboratory/{slug}/$", name, f"laboratory-{slug}")
        for name, slug in ((name, name.replace("_", "-")) for name in PICTURES)
    ),
]
