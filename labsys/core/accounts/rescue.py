"""Letting someone back in. No actor means the operator, at the server's command line."""

from django.db import transaction
from django.utils.translation import gettext as _

from labsys.core import records
from labsys.core.accounts import lockout, people, second_factor
from labsys.core.errors import Forbidden
from labsys.core.models import Laboratory, User
from labsys.core.rights import Right, require


@transaction.atomic
def unlock(actor: User | None, user: User) -> bool:
    """Lifts a user's lock-out, and returns whether there was one."""
    if actor:
        require(actor, Right.PEOPLE)
        if actor.pk == user.pk:  # Or whoever found their browser open could guess for ever.
            raise Forbidden("not-allowed", _("Someone else must lift your own lock-out. It also ends by itself."))
    if not lockout.until(user.username):
        return False
    lockout.forget(user.username)
    reason = _("The lock-out was lifted.") if actor else _("The lock-out was lifted from the command line.")
    records.keep(actor, records.lock(user), reason)
    return True


def may_reset_second_factor(actor: User, user: User) -> bool:
    """Whether the actor may reset it. A manager may not: with a password link, they would hold both factors."""
    return actor.is_administrator and Right.PEOPLE in actor.rights and actor.pk != user.pk


def require_may_reset(actor: User, user: User) -> None:
    require(actor, Right.PEOPLE)
    if not may_reset_second_factor(actor, user):
        raise Forbidden("not-allowed", _("Only an administrator can reset two-step sign-in, and not their own."))


def reset_second_factor(actor: User | None, user: User, reason: str = "") -> User:
    if actor is None:
        return second_factor.remove(None, user, _("Two-step sign-in was reset from the command line."))
    require_may_reset(actor, user)
    return second_factor.remove(actor, user, _("Two-step sign-in was reset: %(reason)s") % {"reason": reason})


def operators_password_link(user: User) -> str:
    unlock(None, user)
    reason = _("A link to set the password was made from the command line.")
    return Laboratory.current().link(people.noted_password_path(None, user, reason))
