"""The key in a link at which a user chooses a password."""

from typing import Any

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.utils.translation import gettext as _

from labsys.core.errors import Forbidden
from labsys.core.models import User


class _Generator(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        # Generation 0 adds nothing, so a link from before they were counted holds until it is cancelled.
        generation = f" {user.link_generation}" if user.link_generation else ""
        return super()._make_hash_value(user, timestamp) + generation


def key_of(user: User) -> str:
    return _Generator().make_token(user)


def checked(user: User | None, key: str) -> User:
    """Gives back the user, if the key is that of their newest link and still holds."""
    if user is None or not user.is_active or not _Generator().check_token(user, key):
        raise Forbidden("bad-link", _("This link has been used, was cancelled or is too old. Ask for a new one."))
    return user
