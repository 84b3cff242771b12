"""What the API's customers and instruments share, since either can be entered twice and merged."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from labsys.core.api.base import ApiRequest, RecordSerializer, Strict
from labsys.core.api.external import ReferencedViewSet
from labsys.core.errors import Invalid
from labsys.core.rights import Right, require


class MergeableSerializer(RecordSerializer):
    probable_twin = serializers.IntegerField(
        read_only=True, allow_null=True, help_text="The id of another record that is probably the same one."
    )
    merged_into: Any = serializers.PrimaryKeyRelatedField(
        read_only=True, allow_null=True, help_text="The id of the record that stands for this one since a merge."
    )


class MergeSerializer(Strict):
    into = serializers.IntegerField(min_value=1, max_value=2**63 - 1, help_text="The id of the record that stays.")
    reason = serializers.CharField(max_length=500)


class MergeableViewSet(ReferencedViewSet):
    merge_service: Callable[..., Any]

    def get_queryset(self) -> QuerySet[Any]:
        rows = super().get_queryset()
        return rows.annotate(probable_twin=rows.model.first_twin())

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        """A merged record is left out of the list, but its own address still answers."""
        return queryset if self.detail else super().filter_queryset(queryset)

    @extend_schema(request=MergeSerializer)
    @action(detail=True, methods=["post"])
    def merge(self, request: ApiRequest, pk: Any) -> Response:
        """Merges this record into another for good, and answers with that one. It takes a manager."""
        require(request.user, Right.CONTROL)
        merged, body = self.get_object(), self.checked(MergeSerializer)
        if (survivor := type(merged).objects.filter(pk=body["into"]).first()) is None:
            raise Invalid.at("into", _("There is no such record."))
        return Response(self.representation(self.merge_service(request.user, merged, survivor, body["reason"]).pk))

    def save(self, record: Any, body: Any) -> Any:
        """An ERP that retires its own duplicate, by that one's `external_id`, must not archive the survivor."""
        if record and self.kwargs.get("external_id", record.external_id) != record.external_id:
            body = {name: value for name, value in body.items() if name not in ("external_id", "archived")}
        return super().save(record, body)

    def _known_as(self, external_id: str) -> Any:
        known = super()._known_as(external_id)
        # An upsert waits here for a merge that is under way, and then finds its survivor.
        record = (known.select_for_update() if self.action == "upsert" else known).first()
        return known.model._base_manager.filter(pk=record.survivor_id) if record else known
