from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from labsys.core.accounts import tokens
from labsys.core.accounts.authentication import ANY_TOKEN, require_scope
from labsys.core.api.base import ApiRequest, ReadViewSet, Strict
from labsys.core.models import Token, User
from labsys.core.rights import Right


def scopes_field(**options: Any) -> serializers.ListField:
    words = "Null for all of its user's rights."
    rights = serializers.ChoiceField([right.value for right in Right])
    return serializers.ListField(child=rights, allow_null=True, help_text=words, **options)


class TokenSerializer(serializers.ModelSerializer):
    scopes = scopes_field()

    class Meta:
        model = Token
        fields = ["id", "user", "name", "ending", "scopes", "created_at", "expires_at", "used_at", "revoked_at"]


class NewTokenSerializer(Strict):
    name = serializers.CharField(max_length=100)
    user = serializers.PrimaryKeyRelatedField(queryset=User.objects.all(), required=False, help_text="By default, you.")
    scopes = scopes_field(default=None)
    days = serializers.IntegerField(default=None, allow_null=True, help_text="Until it expires. Null for never.")


class MadeTokenSerializer(TokenSerializer):
    token = serializers.CharField(help_text="It cannot be read again.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class TokenViewSet(ReadViewSet):
    """Your own tokens or, with the right to manage people, everyone's."""

    queryset = Token.objects.all()
    serializer_class = TokenSerializer
    read_right = write_right = ANY_TOKEN

    def get_queryset(self) -> QuerySet[Token]:
        user = self.request.user
        return (
            Token.objects.all() if Right.PEOPLE in getattr(user, "rights", ()) else Token.objects.filter(user=user.pk)
        )

    @extend_schema(request=NewTokenSerializer, responses={201: MadeTokenSerializer})
    def create(self, request: ApiRequest) -> Response:
        """Makes one for you, no wider and no longer-lived than the one in use, or for an integration."""
        body = self.checked(NewTokenSerializer)
        secret = tokens.create(request.user, body.get("user", request.user), body["name"], body["scopes"], body["days"])
        made: Any = tokens.named(secret).get()
        made.token = secret
        return Response(MadeTokenSerializer(made).data, status.HTTP_201_CREATED)

    @action(detail=False, pagination_class=None)
    def current(self, request: ApiRequest) -> Response:
        """The token in use, with its scopes and its expiry."""
        return Response(self.get_serializer(request.auth).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def revoke(self, request: ApiRequest, pk: Any) -> Response:
        """Ends it at once. To end one that is wider than itself, a scoped token needs `people`."""
        token, own = self.get_object(), request.user.token
        if own and not tokens.no_wider(token, own):
            require_scope(request.user, Right.PEOPLE)
        tokens.revoke(request.user, token)
        return Response(self.get_serializer(self.get_object()).data)
