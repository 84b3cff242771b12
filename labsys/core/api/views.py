from typing import Any

from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiYamlRenderer
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework import serializers
from rest_framework.authentication import SessionAuthentication
from rest_framework.negotiation import DefaultContentNegotiation

from labsys.core.api.access import BearerAuthentication, HasRight
from labsys.core.api.base import ReadViewSet
from labsys.core.filters import UserFilters
from labsys.core.models import User
from labsys.core.rights import Right, Role


class UserSerializer(serializers.ModelSerializer):
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices))

    class Meta:
        model = User
        fields = ["id", "username", "name", "position", "roles", "is_active"]


class UserViewSet(ReadViewSet):
    """The people and integrations that other records name."""

    queryset = User.objects.all()
    serializer_class = UserSerializer
    filterset_class = UserFilters


class Documentation:
    """Open to a token, and also to a browser that is signed in."""

    authentication_classes: Any = [BearerAuthentication, SessionAuthentication]
    permission_classes: Any = [HasRight]
    read_right = Right.READ


class SchemaView(Documentation, SpectacularAPIView):
    renderer_classes = [OpenApiJsonRenderer, OpenApiYamlRenderer, *SpectacularAPIView.renderer_classes]
    content_negotiation_class = DefaultContentNegotiation


class DocsView(Documentation, SpectacularSwaggerSplitView):
    url_name = "api:schema"
    template_name = "core/api_docs.html"
