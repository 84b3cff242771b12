import hashlib
import secrets
from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labsys.core.accounts import second_factor
from labsys.core.db import disk
from labsys.core.errors import Forbidden, Invalid, Refusal
from labsys.core.models import Token, User
from labsys.core.records import lock, required_text
from labsys.core.rights import Right

MAX_DAYS = 3650
# A write at every request would make each reader wait for SQLite's one writer.
NOTE_USE_EVERY = timedelta(hours=1)


def may_create(actor: User, owner: User) -> bool:
    """Whether the actor may make the owner a token. It acts in the owner's name, so never for another person."""
    return actor.pk == owner.pk or (Right.PEOPLE in actor.rights and owner.is_integration)


def require_may_create(actor: User, owner: User) -> None:
    if not may_create(actor, owner):
        raise Forbidden("not-allowed", _("You can make tokens only for yourself, or for an integration."))
    if actor.is_person and second_factor.is_owed(actor):
        raise Refusal("second-factor-required", _("Set up two-step sign-in in your account first."))


@transaction.atomic
def create(actor: User, owner: User, name: str, scopes: Sequence[str] | None = None, days: int | None = None) -> str:
    """Makes a token and returns its secret, which is shown only once. Without `scopes`, it has its owner's rights."""
    require_may_create(actor, owner)
    name = required_text("name", name, _("Say what the token is for."))
    if len(name) > 100:
        raise Invalid.at("name", _("Use at most 100 characters."))
    if days is not None and not 0 < days <= MAX_DAYS:
        raise Invalid.at("days", _("Give a number of days from 1 to %(most)s.") % {"most": MAX_DAYS})
    secret = f"labsys_{secrets.token_urlsafe(32)}"
    token = Token(user=owner, name=name, sha256=_hash(secret), ending=secret[-4:], created_by=actor)
    token.expires_at = token.created_at + timedelta(days=days) if days else None
    if scopes is not None:
        if not scopes or not set(scopes) <= owner.rights:
            rights = ", ".join(right for right in Right if right in owner.rights)
            raise Invalid.at("scopes", _("Choose among its user's rights: %(rights)s.") % {"rights": rights})
        # Every answer shows a record, so there is no writing without reading.
        token.scopes = [right.value for right in Right if right in {*scopes, Right.READ} & owner.rights]
    if actor.token and (actor.pk == owner.pk or actor.token.scopes is not None) and not _within(token, actor.token):
        raise Forbidden("not-allowed", _("A token cannot make one that may do more, or lasts longer, than itself."))
    if lock(owner).session_generation != owner.session_generation:
        raise Refusal("changed-meanwhile", _("This account was disabled meanwhile."))
    token.save()
    return secret


def _within(new: Token, own: Token) -> bool:
    in_time = own.expires_at is None or (new.expires_at is not None and new.expires_at <= own.expires_at)
    return in_time and no_wider(new, own)


def no_wider(other: Token, own: Token) -> bool:
    return own.scopes is None or (other.scopes is not None and set(other.scopes) <= set(own.scopes))


def revoke(actor: User, token: Token) -> None:
    if actor.pk != token.user_id and Right.PEOPLE not in actor.rights:
        raise Forbidden("not-allowed", _("You can revoke only your own tokens."))
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())


def named(secret: str) -> QuerySet[Token]:
    return Token.objects.filter(sha256=_hash(secret))


def find(secret: str) -> Token | None:
    """Finds the valid token with this secret. Its `user` has only the rights that it passes on."""
    now = timezone.now()
    valid = named(secret).filter(Q(expires_at=None) | Q(expires_at__gt=now), revoked_at=None, user__is_active=True)
    token = valid.select_related("user").first()
    if token:
        token.user.token = token
        if token.used_at is None or token.used_at < now - NOTE_USE_EVERY:
            with disk.suppress_if_full():
                Token.objects.filter(pk=token.pk).update(used_at=now)
    return token


def _hash(secret: str) -> str:
    # 256 random bits need no salt and no slow hash.
    return hashlib.sha256(secret.encode()).hexdigest()
