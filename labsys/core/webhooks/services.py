import base64
import secrets

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labsys.core import feed
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import Delivery, User, Webhook
from labsys.core.rights import Right, require
from labsys.core.services import records
from labsys.core.webhooks import outbox, targets


@transaction.atomic
def save_webhook(actor: User, webhook: Webhook, edit: records.Edit) -> Webhook:
    require(actor, Right.INTEGRATE)
    if webhook.pk is None:
        webhook.secret = secrets.token_bytes(32)
    webhook = records.save(actor, webhook, edit)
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
def renew_secret(actor: User, webhook: Webhook) -> Webhook:
    require(actor, Right.INTEGRATE)
    webhook = records.lock(webhook)
    webhook.secret = secrets.token_bytes(32)
    records.keep(actor, webhook, _("A new signing secret was made."))
    return webhook


@transaction.atomic
def send_test(actor: User, webhook: Webhook) -> Delivery:
    _require_active(actor, webhook)
    return outbox.post([("webhook.test", timezone.now(), {"id": webhook.pk})], [webhook])[0]


@transaction.atomic
def resend(actor: User, webhook: Webhook, deliveries: QuerySet[Delivery]) -> int:
    """Each keeps its id, and gets all its tries anew."""
    _require_active(actor, webhook)
    outbox.wake()
    return deliveries.filter(webhook=webhook).update(status=Delivery.Status.PENDING, tries=0, due_at=timezone.now())


def _require_active(actor: User, webhook: Webhook) -> None:
    require(actor, Right.INTEGRATE)
    if not webhook.active:
        raise Refusal("webhook-inactive", _("This webhook is switched off. Switch it on first."))
