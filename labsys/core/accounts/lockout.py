"""Locks a username out after wrong passwords or codes. Never an address, which a whole laboratory may share."""

import datetime
import math

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from labsys.core import records
from labsys.core.api.throttle import client_address
from labsys.core.db.locks import advisory_lock
from labsys.core.errors import TooOften
from labsys.core.models import User, WrongTries

MAX_TRIES = 5
PERIOD = datetime.timedelta(minutes=15)


class LockedOut(TooOften):
    def __init__(self, until: datetime.datetime) -> None:
        seconds = max(1, math.ceil((until - timezone.now()).total_seconds()))
        message = _(
            "Too many wrong passwords or codes. Try again in %(minutes)d min, or ask the laboratory to unlock you."
        )
        super().__init__(message % {"minutes": math.ceil(seconds / 60)}, seconds)
        self.code = "locked-out"


def record_attempt(username: str, right: bool, request: HttpRequest | None = None) -> bool:
    """Counts a wrong try. Returns `right`, or raises `LockedOut`. Call it in no transaction that a refusal undoes.

    The lock is looked at after the slow check of a password, so guesses sent all at once get no more verdicts.
    """
    if not right and not until(username):
        _count(username, request)
    if ends_at := until(username):
        raise LockedOut(ends_at)
    return right


def until(username: str) -> datetime.datetime | None:
    return _locks().filter(name=name_of(username)).values_list("ends_at", flat=True).first()


def all_locks() -> dict[str, datetime.datetime]:
    """Returns when each lock-out ends, by `name_of` its username."""
    return dict(_locks().values_list("name", "ends_at"))


def forget(username: str) -> None:
    if (tries := WrongTries.objects.filter(name=name_of(username))).exists():
        tries.delete()


def name_of(username: str) -> str:
    return salted_hmac("labsys.lockout", username, algorithm="sha256").hexdigest()


def _locks() -> QuerySet[WrongTries]:
    return WrongTries.objects.filter(count__gte=MAX_TRIES, ends_at__gt=timezone.now())


@transaction.atomic
def _count(username: str, request: HttpRequest | None) -> None:
    advisory_lock("wrong tries")
    now = timezone.now()
    WrongTries.objects.filter(ends_at__lte=now).delete()
    tries = WrongTries.objects.filter(name=name_of(username)).first() or WrongTries(name=name_of(username))
    if tries.count >= MAX_TRIES:
        return
    tries.count, tries.ends_at = tries.count + 1, now + PERIOD
    tries.save()
    if tries.count == MAX_TRIES and (user := User.objects.filter(username=username).first()):
        reason = _("Locked out after %(count)d wrong passwords or codes.") % {"count": MAX_TRIES}
        if request:
            reason += " " + _("The last came from %(address)s.") % {"address": client_address(request)}
        records.keep(None, records.lock(user), reason)
