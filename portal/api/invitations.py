from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.response import Response

from labsys.core.accounts import people
from labsys.core.api.base import ApiRequest, ReadViewSet, Strict
from labsys.core.forms.filters import FamilyFilter, Filters
from labsys.core.records import Edit
from labsys.core.rights import Right
from portal.models import PortalAccess
from portal.services import invite


class PortalAccessSerializer(Strict, serializers.ModelSerializer):
    username = serializers.CharField(source="user.username")
    name = serializers.CharField(source="user.name")
    email = serializers.CharField(source="user.email", required=False, allow_blank=True)

    class Meta:
        model = PortalAccess
        read_only_fields = ["user"]
        fields = ["id", "customer", "user", "username", "name", "email"]


class InvitationSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    user = serializers.IntegerField()
    password_link = serializers.URLField(help_text="Works once, within three days.")


class PortalAccessFilters(Filters):
    search_through = ("user", "customer")
    customer = FamilyFilter()


class PortalAccessViewSet(ReadViewSet):
    """For staff: the accounts that customers have in the portal."""

    queryset = PortalAccess.objects.select_related("user")
    serializer_class = PortalAccessSerializer
    filterset_class = PortalAccessFilters
    write_right = Right.PEOPLE

    @extend_schema(responses={201: InvitationSerializer})
    def create(self, request: ApiRequest, *args: Any) -> Response:
        """Invites a customer's person. Pass the link on to them."""
        body = self.checked(PortalAccessSerializer)
        with transaction.atomic():
            access = invite(request.user, body["customer"], Edit(body["user"]))
            link = request.build_absolute_uri(people.password_path(request.user, access.user))
        invitation = {"id": access.pk, "user": access.user_id, "password_link": link}
        return Response(invitation, status.HTTP_201_CREATED, headers={"Location": self.location_of(access)})
