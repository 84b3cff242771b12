"""Bearer tokens, and rights by action. An action that names no right is open to nobody."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from labsys.core.accounts import tokens
from labsys.core.errors import Forbidden
from labsys.core.models import Token, User
from labsys.core.rights import Right, require

# In place of a right, for a route that shows callers only what is their own.
ANY_TOKEN: Any = "any-token"


class BearerAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = tokens.find(secret.strip())
        if token is None:
            raise exceptions.AuthenticationFailed(_("The token is unknown, expired or revoked."))
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class HasRight(permissions.BasePermission):
    """Requires a view's `read_right` for safe methods and its `write_right` for others. An action may set its own."""

    def has_permission(self, request: Request, view: Any) -> bool:
        right = getattr(view, "read_right" if request.method in permissions.SAFE_METHODS else "write_right", None)
        if not request.user.is_authenticated or right is None:
            return False
        if right != ANY_TOKEN:
            require(request.user, right)
        return True


def require_scope(actor: User, *rights: Right) -> None:
    """Refuses a token that lacks these scopes, for work that its user may do whatever their role."""
    scopes = actor.token.scopes if actor.token else None
    for right in sorted(rights):
        if scopes is not None and right not in scopes:
            raise Forbidden("not-allowed", _("This token lacks the scope “%(scope)s”.") % {"scope": right})
