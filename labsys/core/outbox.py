import datetime
import json
import secrets
from collections.abc import Iterable, Sequence
from typing import Any

from django.db import transaction

from labsys.core import jobs
from labsys.core.models import Delivery, Job, Webhook

Event = tuple[str, datetime.datetime, dict[str, Any]]


def post(events: Iterable[Event], to: Sequence[Webhook] = ()) -> list[Delivery]:
    """Stores deliveries in the caller's transaction. Without `to`, an event goes to the webhooks that want it."""
    webhooks = to or list(Webhook.objects.filter(active=True).defer("secret"))
    deliveries = [
        Delivery(webhook=webhook, message_id=f"msg_{secrets.token_hex(16)}", type=name, body=_body(name, at, data))
        for name, at, data in (events if webhooks else ())
        for webhook in webhooks
        if to or not webhook.events or name in webhook.events
    ]
    if deliveries:
        Delivery.objects.bulk_create(deliveries, 1000)
        wake()
    return deliveries


def wake() -> None:
    """Queues the sending job after the commit. It is only for promptness: the sweep finds whatever is due."""

    def enqueue() -> None:
        if not Job.objects.filter(key="webhooks:now", status=Job.Status.QUEUED).exists():
            jobs.enqueue("webhooks", "now")

    transaction.on_commit(enqueue, robust=True)


def _body(name: str, at: datetime.datetime, data: dict[str, Any]) -> str:
    return json.dumps({"type": name, "timestamp": at.isoformat(), "data": data}, separators=(",", ":"))
