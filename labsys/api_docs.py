import threading
from functools import cache
from typing import Any

from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiYamlRenderer
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.authentication import SessionAuthentication
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from labsys.core.accounts.authentication import BearerAuthentication, HasRight
from labsys.core.rights import Right


class Documentation:
    """Open to a token, and also to a browser that is signed in."""

    authentication_classes: Any = [BearerAuthentication, SessionAuthentication]
    permission_classes: Any = [HasRight]
    read_right = Right.READ


_BUILDING = threading.Lock()


@cache
def built_schema() -> dict[str, Any]:
    """Builds the OpenAPI schema once: it takes seconds, and is the same for everyone."""
    with translation.override("en"):
        return SchemaGenerator().get_schema(public=True)


class SchemaView(Documentation, SpectacularAPIView):
    renderer_classes = [OpenApiJsonRenderer, OpenApiYamlRenderer, *SpectacularAPIView.renderer_classes]
    content_negotiation_class = DefaultContentNegotiation

    def _get_schema_response(self, request: Request) -> Response:
        with _BUILDING:
            schema = built_schema()
        return Response(
            schema, headers={"Content-Disposition": f'inline; filename="{self._get_filename(request, None)}"'}
        )


class DocsView(Documentation, SpectacularSwaggerSplitView):
    url_name = "api:schema"
    template_name = "core/api_docs.html"
