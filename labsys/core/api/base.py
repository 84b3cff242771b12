"""What every resource's serializer and view set have in common."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar, cast

from django.db.models import DateTimeField, Model
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import mixins, serializers, status
from rest_framework.fields import SkipField
from rest_framework.relations import PKOnlyObject
from rest_framework.request import Request
from rest_framework.response import Response

from labsys.core.api.conventions import ApiRequest, BaseViewSet
from labsys.core.api.pagination import Cursor
from labsys.core.api.sizes import check_size
from labsys.core.documents import flatten
from labsys.core.files.downloads import table_download
from labsys.core.models import DocumentField, User
from labsys.core.records import Edit
from labsys.core.rights import Right

# Of whatever a worker works out.
PROGRESS = ["pending", "done", "failed"]
AS_STORED = (
    serializers.BooleanField,
    serializers.CharField,
    serializers.IntegerField,
    serializers.PrimaryKeyRelatedField,
)


@extend_schema_field({"type": "object", "additionalProperties": {}})
class ObjectField(serializers.DictField):
    """A JSON object that its service checks."""


class Strict(serializers.Serializer):
    """Refuses a field that it does not know, so that a typing error cannot drop a value, and too much data."""

    def to_internal_value(self, data: Any) -> Any:
        if self.parent is None:
            check_size(self, data)
        if isinstance(data, Mapping) and (unknown := [name for name in data if name not in self.fields]):
            raise serializers.ValidationError({name: [_("There is no such field.")] for name in unknown})
        return super().to_internal_value(data)

    def validate(self, attrs: Any) -> Any:
        """Replaces each merged record by its survivor."""
        return {name: getattr(value, "survivor", value) for name, value in attrs.items()}


class RecordSerializer(Strict, serializers.ModelSerializer):
    """Checks the shape of a request. The rules are the service's."""

    reason = serializers.CharField(write_only=True, required=False, allow_blank=True, max_length=500,
                                   help_text="Why the record is changed, for its history.")  # fmt: skip

    # Documents whose keys are merged on PATCH, and how many levels deep. Null removes a key.
    merged: ClassVar[dict[str, int]] = {}
    common = ["version", "created_at", "updated_at", "reason"]

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        if isinstance(model_field, DocumentField):
            return ObjectField, {"required": False, "allow_null": model_field.null}
        field, options = super().build_standard_field(field_name, model_field)
        if isinstance(model_field, DateTimeField):
            options["default_timezone"] = timezone.get_current_timezone()  # Or each value would look it up.
        return field, options

    def to_representation(self, instance: Any) -> dict[str, Any]:
        """Serializes a record, taking plain columns directly, which pays on a long page."""
        if not isinstance(instance, Model):
            return super().to_representation(instance)
        shown = {}
        for name, field, column in self._shown:
            if column:
                shown[name] = getattr(instance, column)
                continue
            try:
                value = field.get_attribute(instance)
            except SkipField:
                continue
            absent = (value.pk if isinstance(value, PKOnlyObject) else value) is None
            shown[name] = None if absent else field.to_representation(value)
        return shown

    @cached_property
    def _shown(self) -> list[tuple[str, Any, str | None]]:
        stored = cast(Any, self.Meta).model._meta.concrete_fields
        columns = {each.name: each.attname for each in stored if each.name not in self._declared_fields}
        return [
            (name, field, columns.get(name) if isinstance(field, AS_STORED) else None)
            for name, field in self.fields.items()
            if not field.write_only
        ]

    def get_extra_kwargs(self) -> dict[str, Any]:
        return {**super().get_extra_kwargs(), "external_id": {"validators": [], "required": False}}

    def get_validators(self) -> list[Any]:
        return []

    def edit(self) -> Edit:
        values = dict(self.validated_data)
        reason = values.pop("reason", "")
        for name, depth in self.merged.items():
            values |= flatten(name, values.pop(name, {}), depth)
        return Edit(values, reason=reason)


class ReadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, BaseViewSet):
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        rows = self.get_queryset()
        found = self.filter_queryset(rows)
        if form := request.query_params.get("export"):
            return self._export(form, found.order_by("pk"))
        page = cast(Cursor, self.paginator).paginate_queryset(found, request, self, unfiltered=rows)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    def _export(self, form: str, found: Any) -> HttpResponse:
        serializer: Any = self.get_serializer()
        names = [name for name, field in serializer.fields.items() if not field.write_only]
        shown = map(serializer.to_representation, found.iterator(200))
        return table_download(form, self.basename or "", names, ([each.get(name) for name in names] for each in shown))


class EditViewSet(ReadViewSet):
    """PATCH changes a record, through `service`."""

    write_right: Right | None = None
    service: Callable[[User, Any, Edit], Any]

    def partial_update(self, request: ApiRequest, *args: Any, **kwargs: Any) -> Response:
        return Response(self.representation(self.save(self.get_object(), request.data).pk))

    def save(self, record: Any, body: Any) -> Any:
        """Applies the body to a record through `service`, or to a new one if there is none."""
        serializer: Any = self.get_serializer(record, data=body, partial=record is not None)
        serializer.is_valid(raise_exception=True)
        return self.service(self.request.user, record or serializer.Meta.model(), serializer.edit())


class RecordViewSet(EditViewSet):
    """POST creates one too."""

    def create(self, request: ApiRequest, *args: Any, **kwargs: Any) -> Response:
        return Response(self.representation(self.save(None, request.data).pk), status.HTTP_201_CREATED)


class Reasoned(Strict):
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=500, help_text="Required once the run has been submitted."
    )


PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}
