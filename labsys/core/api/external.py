"""Lookup and upsert by `external_id`."""

from typing import Any

from django.db import transaction
from django.http import Http404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.response import Response

from labsys.core.api import conditions
from labsys.core.api.base import ApiRequest, RecordViewSet
from labsys.core.db.locks import advisory_lock
from labsys.core.errors import Invalid
from labsys.core.forms.filters import ExternalIdFilter

EXTERNAL_ID = OpenApiParameter("external_id", {"type": "string", "minLength": 1, "maxLength": 200}, "path")


class ReferencedViewSet(RecordViewSet):
    @extend_schema(parameters=[EXTERNAL_ID])
    @action(detail=False, url_path=r"external/(?P<external_id>[^\x00]{1,200})")
    def external(self, request: ApiRequest, external_id: str) -> Response:
        """The record with this `external_id`."""
        if (record := self._known_as(external_id).first()) is None:
            raise Http404
        return Response(self.representation(record.pk))

    @extend_schema(parameters=[EXTERNAL_ID])
    @external.mapping.put
    @transaction.atomic
    def upsert(self, request: ApiRequest, external_id: str) -> Response:
        """Creates the record with this `external_id` (201), or changes the fields that the body gives (200)."""
        if not isinstance(request.data, dict):
            raise Invalid.at("", _("The body must be a JSON object."))
        if request.data.get("external_id", external_id) != external_id or external_id != external_id.strip():
            raise Invalid.at("external_id", _("It must be the one in the address, with no space at either end."))
        advisory_lock(f"{self.basename} {external_id}")
        record = self._known_as(external_id).select_for_update().first()
        conditions.require(request, record and self.representation(record.pk))
        saved = self.save(record, {**request.data, "external_id": external_id})
        return Response(self.representation(saved.pk), status.HTTP_200_OK if record else status.HTTP_201_CREATED)

    def _known_as(self, external_id: str) -> Any:
        return ExternalIdFilter().filter(self.get_queryset().model._default_manager.all(), external_id)
