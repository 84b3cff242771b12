"""Points the records that are not final at a survivor, and keeps new ones from pointing at a merged record."""

from typing import Any, TypeVar

from django.db.models import F, Model, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments.register.mergeable import Mergeable
from instruments.register.models import Customer
from labsys.core import feed
from labsys.core.errors import Refusal
from labsys.core.models import User

M = TypeVar("M", bound=Model)
BATCH = 500


def locked(rows: QuerySet[M]) -> list[M]:
    """In the order of their ids. The lock lets others commit rows that refer to these."""
    return list(rows.order_by("pk").select_for_update(no_key=True, of=["self"]))


def held(customer: Customer) -> Customer:
    """The customer's survivor, which is not merged away until the transaction ends. Take it before other locks."""
    (customer,) = locked(Customer.objects.filter(pk=customer.pk))
    return held(customer.merged_into) if customer.merged_into else customer


def refuse_merged(record: Mergeable) -> None:
    if survivor := record.merged_into:
        message = _("%(record)s has been merged into %(survivor)s, whose id is %(id)d. Use that record.")
        raise Refusal("merged", message % {"record": record, "survivor": survivor, "id": survivor.pk})


def repoint(actor: User, rows: QuerySet[Any], reason: str, **link: Model) -> None:
    """Changes one foreign key of many records, with their history, and without asking whether they are complete."""
    model, records = rows.model, locked(rows)
    for start in range(0, len(records), BATCH):
        batch = model._base_manager.filter(pk__in=[each.pk for each in records[start : start + BATCH]])
        batch.update(**link, version=F("version") + 1, updated_at=timezone.now())
        changed = list(batch.order_by("pk"))
        model.history.bulk_history_create(changed, update=True, default_user=actor, default_change_reason=reason)
        if feed.is_watched(model):
            feed.announce("updated", *changed)
