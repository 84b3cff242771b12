from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from calibrations.procedures import distribution
from calibrations.procedures import services as procedures
from calibrations.procedures.api import RevisionSerializer
from calibrations.procedures.models import Distribution, Revision
from instruments.standards.api import UploadSerializer
from labsys.core.accounts.authentication import require_scope
from labsys.core.api.base import ApiRequest, ReadViewSet, Strict
from labsys.core.api.conventions import BaseViewSet, checked
from labsys.core.files import services as files
from labsys.core.files.downloads import upload_download
from labsys.core.forms.filters import Filters, IdFilter, YesNoFilter
from labsys.core.rights import Right


class DistributionFilters(Filters):
    search_through = ("recipient", "revision__procedure")
    procedure = IdFilter("revision__procedure")
    revision = IdFilter()
    recipient = IdFilter()
    acknowledged = YesNoFilter(_("Acknowledged"), field_name="acknowledged_at", lookup_expr="isnull", exclude=True)


class DistributionSerializer(Strict, serializers.ModelSerializer):
    distributed_at = serializers.DateTimeField(source="created_at", read_only=True)

    class Meta:
        model = Distribution
        read_only_fields = ["distributed_by", "acknowledged_at"]
        fields = ["id", "revision", "recipient", "distributed_at", *read_only_fields]
        validators: list[Any] = []


class DistributionViewSet(mixins.CreateModelMixin, ReadViewSet):
    """Who received each revision of a procedure. Authorised people receive it on its approval."""

    queryset = Distribution.objects.all()
    serializer_class = DistributionSerializer
    filterset_class = DistributionFilters
    write_right = Right.CONTROL

    def perform_create(self, serializer: Any) -> None:
        body = serializer.validated_data
        [serializer.instance] = distribution.distribute(self.request.user, body["revision"], [body["recipient"]])

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], write_right=Right.READ)
    def acknowledge(self, request: ApiRequest, pk: Any) -> Response:
        """The recipient's own word that they have read the revision. A scoped token needs `measure`."""
        require_scope(request.user, Right.MEASURE)
        return Response(self.get_serializer(distribution.acknowledge(request.user, self.get_object())).data)


class RevisionDocumentViewSet(BaseViewSet):
    queryset = Revision.objects.all()
    serializer_class = RevisionSerializer
    write_right = Right.CONTROL

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True, parser_classes=[MultiPartParser])
    def document(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """The revision's text, as it was uploaded."""
        return upload_download(request.user, self.get_object(), "document")

    @extend_schema(request=UploadSerializer, responses={204: None})
    @document.mapping.post
    def attach_document(self, request: ApiRequest, pk: Any) -> Response:
        """Attaches the text to a draft, or replaces it. Approval freezes it."""
        revision, body = self.get_object(), checked(UploadSerializer, request.data)
        procedures.attach_document(request.user, revision, files.from_upload(body["file"]), body["reason"])
        return Response(status=status.HTTP_204_NO_CONTENT)
