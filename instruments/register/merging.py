"""Merging. What is final stays with the merged record, and is reached through the family. All else moves.

Locks are taken in this order: customers, runs, orders, instruments. It extends that of `calibrations.orders.linking`.
"""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.dispatch import Signal
from django.utils.translation import gettext as _

from instruments.equipment.hidden import HiddenRange
from instruments.register import due
from instruments.register.models import Customer, Instrument
from instruments.register.survivors import locked, refuse_merged, repoint
from labsys.core import feed, records
from labsys.core.db.locks import advisory_lock
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import User
from labsys.core.rights import Right, require

# Sent within the transaction, with `actor` and `survivor`.
instruments_merged = Signal()

UNFINISHED = ~Q(status__in=("approved", "cancelled"))
# What a survivor takes over where it has nothing.
OF_CUSTOMER = ("address", "registration_number", "contact", "email", "phone", "external_id")
OF_INSTRUMENT = ("maker", "model", "serial_number", "asset_number", "agreed_interval_months", "external_id")


@transaction.atomic
def merge_customers(actor: User, merged: Customer, survivor: Customer, reason: str) -> Customer:
    reason = _checked(actor, merged, survivor, reason)
    advisory_lock("register import")  # Or one could still be storing instruments for the merged customer.
    if HiddenRange.objects.exists():
        raise Refusal("import-under-way", _("An import is being stored. Merge them when it has ended."))
    merged, survivor = _locked_pair(merged, survivor)
    why = _why(merged, survivor, reason)
    locked(merged.orders.all())
    repoint(actor, Instrument._base_manager.filter(customer=merged), why, customer=survivor)
    # Read anew: an order may have been taken in while this waited for its instruments.
    for rows in (merged.orders, merged.complaints, merged.portal_accesses):
        repoint(actor, rows.all(), why, customer=survivor)
    survivor.reminders = survivor.reminders and merged.reminders
    return _absorb(actor, merged, survivor, OF_CUSTOMER, why)


@transaction.atomic
def merge_instruments(actor: User, merged: Instrument, survivor: Instrument, reason: str) -> Instrument:
    reason = _checked(actor, merged, survivor, reason)
    for each in sorted((merged, survivor), key=lambda each: each.pk):
        locked(each.runs.filter(UNFINISHED))
    for item in sorted([*merged.order_items.here(), *survivor.order_items.here()], key=lambda item: item.order_id):
        records.lock(item.order)
    merged, survivor = _locked_pair(merged, survivor)
    if refusal := obstacle(merged, survivor):
        raise refusal
    why = _why(merged, survivor, reason)
    survivor.due_on, survivor.failed_on = due.after_merge(merged, survivor)
    repoint(actor, merged.order_items.here(), why, instrument=survivor)
    repoint(actor, merged.runs.filter(UNFINISHED), why, instrument=survivor)
    merged.reminders.exclude(due_on__in=survivor.reminders.values("due_on")).update(instrument=survivor)
    survivor = _absorb(actor, merged, survivor, OF_INSTRUMENT, why)
    instruments_merged.send(Instrument, actor=actor, survivor=survivor)
    return survivor


def obstacle(merged: Instrument, survivor: Instrument) -> Refusal | None:
    """Why the one instrument cannot be merged into the other, if there is a reason."""
    if merged.customer_id != survivor.customer_id:
        message = _("They belong to different customers. Merge the customers, or change the owner, first.")
        return Refusal("different-owners", message)
    # Its open runs, and amendments of its certificates, will be evaluated by the survivor's specification.
    under_way = merged.runs.filter(UNFINISHED).first()
    worked_on = under_way or merged.all_certificates.exists()
    if worked_on and (merged.kind, merged.unit) != (survivor.kind, survivor.unit):
        message = _("The record that would go has runs, and the other is of another kind or in another unit.")
        return Refusal("different-kinds", message)
    if worked_on and survivor.incomplete:
        return Refusal("incomplete", _("The record that would go has runs, and the other is still to be completed."))
    if under_way and merged.specification != survivor.specification:
        message = _("%(run)s is under way, and the two specifications differ. Finish or cancel it first.")
        return Refusal("unfinished-runs", message % {"run": under_way})
    if item := merged.order_items.here().first():
        clashing = survivor.order_items.here() | survivor.order_items.filter(order=item.order_id)
        if other := clashing.first():
            orders = ", ".join(dict.fromkeys(str(each.order) for each in (item, other)))
            message = _("Both are on an order: %(orders)s. First withdraw or hand over the one that would go.")
            return Refusal("on-order", message % {"orders": orders})
    return None


def _checked(actor: User, merged: Any, survivor: Any, reason: str) -> str:
    require(actor, Right.CONTROL)
    if merged.pk == survivor.pk:
        raise Invalid.at("into", _("Choose another record than this one."))
    return records.required_text("reason", reason, _("Say why the two are merged."))


def _locked_pair(merged: Any, survivor: Any) -> tuple[Any, Any]:
    both: QuerySet[Any] = type(merged).objects.filter(pk__in=[merged.pk, survivor.pk])
    now = {each.pk: each for each in locked(both)}
    for each in now.values():
        refuse_merged(each)
    return now[merged.pk], now[survivor.pk]


def _why(merged: Any, survivor: Any, reason: str) -> str:
    names = {"merged": merged, "merged_id": merged.pk, "survivor": survivor, "id": survivor.pk, "reason": reason}
    return _("Merged %(merged)s, id %(merged_id)d, into %(survivor)s, id %(id)d: %(reason)s") % names


def _absorb(actor: User, merged: Any, survivor: Any, filled: Iterable[str], why: str) -> Any:
    """Saves both, which the caller has locked."""
    for name in filled:
        setattr(survivor, name, getattr(survivor, name) or getattr(merged, name))
    if merged.notes not in survivor.notes:
        notes = f"{survivor.notes}\n\n{merged.notes}".strip()
        # Notes that do not fit are still in the merged record's history.
        survivor.notes = notes if len(notes) <= survivor._meta.get_field("notes").max_length else survivor.notes
    survivor.archived = survivor.archived and merged.archived
    repoint(actor, merged.merged_records.all(), why, merged_into=survivor)
    merged.merged_into, merged.archived = survivor, True
    if merged.external_id == survivor.external_id:
        merged.external_id = ""
    records.keep(actor, merged, why)
    records.keep(actor, survivor, why)
    feed.announce("merged", merged)
    return survivor
