"""The job that empties the outbox. A message arrives at least once, and in no promised order."""

import base64
import hashlib
import hmac
import re
from datetime import UTC, timedelta
from email.utils import parsedate_to_datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labsys import __version__
from labsys.core import records
from labsys.core.models import Attempt, Delivery, Job, Webhook
from labsys.core.models.integration import WebhookPause
from labsys.core.webhooks import targets

# The pauses after each failed try: ten tries in some three days.
PAUSES = [timedelta(seconds=5), *(timedelta(minutes=n) for n in (5, 30, 120, 300, 600, 840, 1200, 1440))]
# After a worker dies in the middle of a try, the message is due again this much later.
LEASE = timedelta(seconds=4 * targets.SECONDS + 10)
KEEP_DELIVERED = timedelta(days=90)
MAX_RETRY_AFTER = timedelta(days=1)
GONE = 410
# With these, Retry-After speaks for the receiver as a whole, and not for one message.
OVERLOADED = (429, 503)


def due() -> QuerySet[Delivery]:
    now = timezone.now()
    waiting = Delivery.objects.filter(status=Delivery.Status.PENDING, due_at__lte=now, webhook__active=True)
    return waiting.exclude(webhook__pause__until__gt=now)


def send_due(job: Job | None) -> None:
    """Sends what is due, the webhooks taking turns. One that cannot be reached waits for the next job."""
    open_ = list(Webhook.objects.filter(active=True).values_list("pk", flat=True))
    while open_:
        open_ = [pk for pk in open_ if _send_next(pk)]


def _send_next(webhook_id: int) -> bool:
    delivery = due().filter(webhook=webhook_id).select_related("webhook").order_by("due_at", "pk").first()
    if delivery is None:
        return False
    leased = timezone.now() + LEASE
    if not due().filter(pk=delivery.pk).update(due_at=leased):
        return True
    attempt, retry_after = Attempt(delivery=delivery), ""
    try:
        attempt.status, retry_after = targets.post(delivery.webhook.url, _headers(delivery), delivery.body.encode())
    except targets.Unreachable as error:
        attempt.error = error.key
    wait = _wait_asked_for(retry_after)
    with transaction.atomic():
        attempt.save()
        # If it was asked for anew meanwhile, that stands.
        Delivery.objects.filter(pk=delivery.pk, due_at=leased).update(**_after(delivery, attempt, wait))
        if wait and attempt.status in OVERLOADED:
            WebhookPause.objects.update_or_create(webhook=delivery.webhook, defaults={"until": timezone.now() + wait})
        if attempt.status == GONE:
            edit = records.Edit({"active": False}, reason=_("The receiver answered 410, Gone."))
            records.save(None, delivery.webhook, edit)
    return attempt.status is not None


def _wait_asked_for(retry_after: str) -> timedelta:
    """Reads Retry-After, as seconds or as a date. Anything else asks for no wait."""
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", retry_after := retry_after.strip()):
        seconds = float(retry_after)
    else:
        try:
            date = parsedate_to_datetime(retry_after)
        except (ValueError, OverflowError):
            return timedelta()
        seconds = (date.replace(tzinfo=date.tzinfo or UTC) - timezone.now()).total_seconds()
    return timedelta(seconds=min(max(seconds, 0), MAX_RETRY_AFTER.total_seconds()))


def _after(delivery: Delivery, attempt: Attempt, wait: timedelta) -> dict[str, object]:
    tried: dict[str, object] = {"tries": delivery.tries + 1, "due_at": timezone.now()}
    if 200 <= (attempt.status or 0) < 300:
        return tried | {"status": Delivery.Status.DELIVERED}
    if delivery.tries >= len(PAUSES):
        return tried | {"status": Delivery.Status.FAILED}
    return tried | {"due_at": timezone.now() + max(PAUSES[delivery.tries], wait)}


def _headers(delivery: Delivery) -> dict[str, str]:
    if delivery.webhook.secret is None:
        raise targets.Unreachable("secret")
    stamp = str(int(timezone.now().timestamp()))
    signed = f"{delivery.message_id}.{stamp}.{delivery.body}".encode()
    secrets = [delivery.webhook.secret, *(each.secret for each in delivery.webhook.overlapping)]
    signatures = [base64.b64encode(hmac.digest(secret, signed, hashlib.sha256)).decode() for secret in secrets]
    return {
        "Content-Type": "application/json",
        "User-Agent": f"labsys/{__version__}",
        "webhook-id": delivery.message_id,
        "webhook-timestamp": stamp,
        "webhook-signature": " ".join(f"v1,{each}" for each in signatures),
    }


def outdated() -> QuerySet[Delivery]:
    return Delivery.objects.filter(status=Delivery.Status.DELIVERED, due_at__lt=timezone.now() - KEEP_DELIVERED)


def forget_outdated(job: Job) -> None:
    while batch := list(outdated().values_list("pk", flat=True)[:500]):
        Delivery.objects.filter(pk__in=batch).delete()
