"""A picture that a record holds, to fetch, replace or take away."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.urls import URLPattern, re_path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from labsys.core.api.base import ApiRequest, Strict
from labsys.core.api.conventions import BaseViewSet, checked
from labsys.core.files.downloads import upload_download
from labsys.core.files.services import from_image
from labsys.core.models import User
from labsys.core.records import Edit


class PictureSerializer(Strict):
    file = serializers.FileField(help_text="PNG or JPEG. It is kept as a PNG of at most 1200 pixels a side.")
    reason = serializers.CharField(default="", allow_blank=True, max_length=500)


class Pictures(BaseViewSet):
    picture = ""
    service: Callable[[User, Any, Edit], Any]

    @classmethod
    def picture_route(cls, pattern: str, picture: str, name: str) -> URLPattern:
        actions = {"get": "get_picture", "post": "set_picture", "delete": "remove_picture"}
        view = cls.as_view(actions, detail=True, picture=picture, parser_classes=[MultiPartParser])  # type: ignore[arg-type]
        return re_path(pattern, view, name=name)

    @extend_schema(responses={(200, "image/png"): OpenApiTypes.BINARY})
    def get_picture(self, request: ApiRequest, **address: Any) -> HttpResponse:
        """As certificates print it. Other than the logo, only for those who may change it."""
        return upload_download(request.user, self.get_object(), self.picture)

    @extend_schema(request=PictureSerializer, responses={204: None})
    def set_picture(self, request: ApiRequest, **address: Any) -> Response:
        """Issued certificates keep the one that they have."""
        record, body = self.get_object(), checked(PictureSerializer, request.data)
        self.service(request.user, record, Edit({self.picture: from_image(body["file"])}, reason=body["reason"]))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=None, responses={204: None})
    def remove_picture(self, request: ApiRequest, **address: Any) -> Response:
        """Later certificates go without."""
        self.service(request.user, self.get_object(), Edit({self.picture: None}))
        return Response(status=status.HTTP_204_NO_CONTENT)
