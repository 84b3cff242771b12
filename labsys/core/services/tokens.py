import hashlib
import secrets

from django.utils import timezone
from django.utils.translation import gettext as _

from labsys.core.errors import Forbidden, Invalid
from labsys.core.models import Token, User
from labsys.core.rights import Right
from labsys.core.services.records import required_text


def may_create(actor: User, owner: User) -> bool:
    """A token acts in its owner's name, so nobody makes one for another person: only for a machine."""
    return actor.pk == owner.pk or (Right.PEOPLE in actor.rights and owner.is_integration)


def require_may_create(actor: User, owner: User) -> None:
    if not may_create(actor, owner):
        raise Forbidden("not-allowed", _("You can make tokens only for yourself, or for an integration."))


def create(actor: User, owner: User, name: str) -> str:
    """Returns the token, which cannot be shown again."""
    require_may_create(actor, owner)
    name = required_text("name", name, _("Say what the token is for."))
    if len(name) > 100:
        raise Invalid.at("name", _("Use at most 100 characters."))
    secret = f"labsys_{secrets.token_urlsafe(32)}"
    Token.objects.create(user=owner, name=name, sha256=_hash(secret), ending=secret[-4:], created_by=actor)
    return secret


def revoke(actor: User, token: Token) -> None:
    if actor.pk != token.user_id and Right.PEOPLE not in actor.rights:
        raise Forbidden("not-allowed", _("You can revoke only your own tokens."))
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())


def find(secret: str) -> Token | None:
    valid = Token.objects.filter(revoked_at=None, user__is_active=True)
    return valid.select_related("user").filter(sha256=_hash(secret)).first()


def _hash(secret: str) -> str:
    # 256 random bits need no salt and no slow hash.
    return hashlib.sha256(secret.encode()).hexdigest()
