from typing import Any

from django.db import transaction
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from labsys.core import records
from labsys.core.accounts import people
from labsys.core.accounts.authentication import ANY_TOKEN, require_scope
from labsys.core.api.base import ApiRequest, EditViewSet, RecordSerializer, RecordViewSet
from labsys.core.api.pictures import Pictures
from labsys.core.forms.filters import UserFilters
from labsys.core.models import User
from labsys.core.rights import RIGHTS, Right, Role

# Changing any other field could let the token's holder sign in as that user.
HARMLESS_FIELDS = {"name", "position", "language", "signature"}


def require_reach(actor: User, roles: list[str]) -> None:
    """Refuses to let a scoped token give access to an account that may do more than itself."""
    require_scope(actor, *({right for role in roles for right in RIGHTS[role]} - {Right.PORTAL}))


@transaction.atomic
def save_user(actor: User, user: User, edit: records.Edit) -> User:
    require_scope(actor, Right.PEOPLE)
    user = records.lock(user)
    changed = {name for name, value in edit.changes.items() if value != getattr(user, name)}
    if changed - HARMLESS_FIELDS - ({"is_active"} if user.is_active else set()):
        require_reach(actor, [*user.roles, *edit.changes.get("roles", ())])
    return people.save_user(actor, user, edit)


class UserSerializer(RecordSerializer):
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices))
    has_signature = serializers.SerializerMethodField()

    class Meta:
        model = User
        fields = [
            *("id", "username", "name", "position", "roles", "is_active", "email", "language", "has_signature"),
            *RecordSerializer.common,
        ]

    def get_has_signature(self, user: User) -> bool:
        return user.signature_id is not None

    def validate_roles(self, roles: list[str]) -> list[str]:
        return list(dict.fromkeys(roles))


class AccountSerializer(UserSerializer):
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices), read_only=True)

    class Meta(UserSerializer.Meta):
        read_only_fields = ["username", "name", "is_active"]


class PasswordLinkSerializer(serializers.Serializer):
    password_link = serializers.URLField(help_text="Works once, within three days.")


class UserViewSet(RecordViewSet, Pictures):
    """People and integrations. To give anyone access, a scoped token needs every right that they have."""

    queryset = User.objects.all()
    serializer_class = UserSerializer
    filterset_class = UserFilters
    write_right = Right.PEOPLE
    service = staticmethod(save_user)

    @extend_schema(request=None, responses=PasswordLinkSerializer)
    @action(detail=True, methods=["post"], url_path="password-link")
    def password_link(self, request: ApiRequest, pk: Any) -> Response:
        """A link at which they choose a password. Pass it on to them. It cancels any earlier one."""
        user = self.get_object()
        require_reach(request.user, user.roles)
        return Response({"password_link": request.build_absolute_uri(people.password_path(request.user, user))})


class AccountViewSet(EditViewSet, Pictures):
    """The token's own user. To change it, a scoped token needs `people`."""

    queryset = User.objects.all()
    serializer_class = AccountSerializer
    read_right = write_right = ANY_TOKEN
    service = staticmethod(save_user)
    lists_records = False

    def get_object(self) -> User:
        return User.objects.get(pk=self.request.user.pk)


class OwnSignatureViewSet(AccountViewSet):
    read_right = write_right = Right.READ  # Customers sign nothing.


urlpatterns = [
    path(
        "account/", AccountViewSet.as_view({"get": "retrieve", "patch": "partial_update"}, detail=True), name="account"
    ),
    OwnSignatureViewSet.picture_route("^account/signature/$", "signature", "account-signature"),
    UserViewSet.picture_route(
        f"^users/(?P<pk>{UserViewSet.lookup_value_regex})/signature/$", "signature", "user-signature"
    ),
]
