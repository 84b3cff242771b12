import base64
import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labsys.core import feed, outbox, records
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import Delivery, User, Webhook
from labsys.core.models.integration import WebhookPause
from labsys.core.rights import Right, require
from labsys.core.webhooks import targets

OVERLAP_HOURS = 24
MAX_OVERLAP_HOURS = 7 * 24
# Each adds a signature to every message's header.
MAX_FORMER_SECRETS = 10


@transaction.atomic
def save_webhook(actor: User, webhook: Webhook, edit: records.Edit) -> Webhook:
    require(actor, Right.INTEGRATE)
    if webhook.pk is None:
        webhook.secret = secrets.token_bytes(32)
    url = webhook.url
    webhook = records.save(actor, webhook, edit)
    if webhook.url != url:
        _end_pause(webhook)
    if unknown := [name for name in webhook.events if name not in feed.types()]:
        raise Invalid.at("events", _("There is no event “%(name)s”.") % {"name": unknown[0]})
    try:
        if webhook.active:
            targets.check(webhook.url)
    except targets.Unreachable as error:
        raise Invalid.at("url", str(targets.ERRORS[error.key])) from None
    return webhook


def shown_secret(webhook: Webhook) -> str:
    return f"whsec_{base64.b64encode(webhook.secret).decode()}" if webhook.secret else ""


@transaction.atomic
def renew_secret(actor: User, webhook: Webhook, overlap_hours: int = OVERLAP_HOURS, reason: str = "") -> Webhook:
    """Makes a new secret. The old one signs too for so many hours, and earlier ones for no longer than that."""
    require(actor, Right.INTEGRATE)
    webhook, now = records.lock(webhook), timezone.now()
    until = now + timedelta(hours=overlap_hours)
    if webhook.secret:
        webhook.former_secrets.create(secret=webhook.secret, expires_at=until)
    webhook.former_secrets.filter(expires_at__gt=until).update(expires_at=until)
    webhook.former_secrets.exclude(pk__in=[each.pk for each in webhook.overlapping[:MAX_FORMER_SECRETS]]).delete()
    webhook.secret = secrets.token_bytes(32)
    note = _("A new signing secret was made.")
    if webhook.overlap_until:
        note += " " + _("The old one signs too for %(hours)d h.") % {"hours": overlap_hours}
    records.keep(actor, webhook, f"{note} {reason}".strip())
    return webhook


@transaction.atomic
def end_overlap(actor: User, webhook: Webhook) -> Webhook:
    """Deletes the former secrets, so that only the present one signs."""
    require(actor, Right.INTEGRATE)
    webhook = records.lock(webhook)
    if webhook.overlap_until:
        records.keep(actor, webhook, _("The old signing secret was ended early."))
    webhook.former_secrets.all().delete()
    return webhook


@transaction.atomic
def send_test(actor: User, webhook: Webhook) -> Delivery:
    _require_active(actor, webhook)
    _end_pause(webhook)
    return outbox.post([("webhook.test", timezone.now(), {"id": webhook.pk})], [webhook])[0]


@transaction.atomic
def resend(actor: User, webhook: Webhook, deliveries: QuerySet[Delivery]) -> int:
    """Queues deliveries again. Each keeps its id, and gets all its tries anew."""
    _require_active(actor, webhook)
    _end_pause(webhook)
    outbox.wake()
    return deliveries.filter(webhook=webhook).update(status=Delivery.Status.PENDING, tries=0, due_at=timezone.now())


def _end_pause(webhook: Webhook) -> None:
    WebhookPause.objects.filter(webhook=webhook).delete()


def _require_active(actor: User, webhook: Webhook) -> None:
    require(actor, Right.INTEGRATE)
    if not webhook.active:
        raise Refusal("webhook-inactive", _("This webhook is switched off. Switch it on first."))
