"""What a request is told when the disk is full, or the database is away."""

import logging
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import Any

from django.db import InterfaceError, OperationalError, transaction
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from simple_history.signals import post_create_historical_record

from labsys.core.db import disk
from labsys.core.errors import Refusal, Unavailable

logger = logging.getLogger(__name__)

# The models of which the present request has committed a record.
_saved: ContextVar[set[type] | None] = ContextVar("saved", default=None)


class DiskFull(Unavailable):
    """Says that the disk is full, by 503: clients try that again by themselves, as few do with 507."""

    headers = {"Retry-After": "30"}


class PartlySaved(Refusal):
    """A request of several transactions, such as a batch of approvals, was cut short. It is not to be sent blindly."""

    status = 507


def as_refusal(error: BaseException | None) -> Refusal | None:
    """Turns an outage into a refusal, and any other error into None."""
    if disk.is_full(error):
        logger.error("A request found the disk full: %s", error)
        if _saved.get():
            message = _("The server's disk filled up, so only a part may be saved. Check that before you try again.")
            return PartlySaved("partly-saved", message)
        message = _(
            "The server's disk is full, so nothing was saved. Tell the operator, and try again when there is room."
        )
        return DiskFull("disk-full", message)
    if isinstance(error, OperationalError | InterfaceError):
        logger.warning("A request lost the database: %s", error)
        return Unavailable("database-unavailable", _("The database is busy or cannot be reached. Try again."))
    return None


def middleware(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Notes what the request saves, so that it is never wrongly told that nothing was."""

    def noting_saves(request: HttpRequest) -> HttpResponse:
        token = _saved.set(set())
        try:
            return respond(request)
        finally:
            _saved.reset(token)

    return noting_saves


@receiver(post_create_historical_record)
def _note_save(sender: type, **signal: Any) -> None:
    if (saved := _saved.get()) is not None:
        transaction.on_commit(partial(saved.add, sender))
