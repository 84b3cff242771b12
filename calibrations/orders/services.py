"""Taking an order in, changing it, and handing its items over. `linking` gives the order of the locks."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.orders import linking
from calibrations.orders.models import Order, OrderItem
from calibrations.runs.models.runs import Run
from instruments.register.models import Customer, Instrument
from instruments.register.scanning import labelled
from labsys.core import records
from labsys.core.errors import Invalid, Problem, Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require

MAX_AT_ONCE = 500


@dataclass(frozen=True)
class Arrival:
    instrument: Instrument
    condition: str = ""
    requested: str = ""


@transaction.atomic
def receive(actor: User, order: Order, edit: Edit, arrivals: Sequence[Arrival]) -> Order:
    """Saves an order with all of its items, or nothing. One that was received before gets those that it lacks."""
    known = set(order.items.values_list("instrument", flat=True)) if order.pk else set()
    new = [each for each in arrivals if each.instrument.pk not in known]
    order = save_order(actor, order, edit)
    return add_items(actor, order, new) if new or not known else order


@transaction.atomic
def save_order(actor: User, order: Order, edit: Edit) -> Order:
    require(actor, Right.REGISTER)
    order = records.lock(order)
    if order.pk and edit.changes.get("customer", order.customer) != order.customer:
        raise Invalid.at("customer", _("An order cannot move to another customer. Withdraw its items instead."))
    consented = order.pk and order.may_adjust
    order = records.save(actor, order, edit)
    if consented and not order.may_adjust and Run.objects.filter(item__order=order, adjusted=True).exists():
        raise Invalid.at("may_adjust", _("An item has been adjusted under this consent already."))
    return order


@transaction.atomic
def add_items(actor: User, order: Order, arrivals: Sequence[Arrival]) -> Order:
    require(actor, Right.REGISTER)
    order = records.lock(order)
    if not 0 < len(arrivals) <= MAX_AT_ONCE:
        raise Invalid.at("items", _("Name at least one instrument, and at most %(most)d.") % {"most": MAX_AT_ONCE})
    problems = []
    for index, arrival in enumerate(arrivals):
        item = OrderItem(order=order, instrument=arrival.instrument)
        why = _obstacle(item)
        if not why:
            try:
                records.save(actor, item, Edit({"condition": arrival.condition, "requested": arrival.requested}))
                linking.link_started_runs(actor, item)
            except Invalid as invalid:
                why = f"{item}: {invalid.problems[0].message}"
        if why:
            problems.append(Problem(f"items.{index}", why))
    if problems:
        raise Invalid(*problems)
    return order


def _obstacle(item: OrderItem) -> str:
    """Why the order cannot have this instrument, if there is a reason."""
    linking.lock_unlinked_runs(item)  # An approval locks its run before the instrument.
    instrument = records.lock(item.instrument)
    if instrument.customer_id != item.order.customer_id:
        return _("%(instrument)s belongs to another customer.") % {"instrument": instrument}
    if instrument.archived:
        return _("%(instrument)s is archived.") % {"instrument": instrument}
    others = instrument.order_items.exclude(pk=item.pk)
    if other := others.filter(Q(order=item.order) | Q(withdrawn=False, handed_over_on=None)).first():
        return _("%(instrument)s is on order %(number)s already.") % {
            "instrument": instrument,
            "number": other.order_id,
        }
    return ""


def identify(customer: Customer, numbers: Iterable[str]) -> list[Instrument]:
    """The customer's instrument for each serial number, asset number or scanned label."""
    found, problems = [], []
    for number in numbers:
        numbered = Q(serial_number__iexact=number) | Q(asset_number__iexact=number)
        named = customer.instruments.filter(labelled(number) or numbered)
        named = customer.instruments.filter(pk__in=named.values(survivor=Coalesce("merged_into", "pk")))
        fitting = list(named.filter(archived=False)[:2] or named[:1])
        found += fitting
        if len(fitting) > 1:
            problems.append(
                _("Several of their instruments have the number “%(number)s”. Tick the right one.") % {"number": number}
            )
        elif not fitting:
            problems.append(
                _("They have no instrument “%(number)s”. Check the number, or register it.") % {"number": number}
            )
    if problems:
        raise Invalid(*(Problem("numbers", message) for message in problems))
    return found


@transaction.atomic
def save_item(actor: User, item: OrderItem, edit: Edit) -> OrderItem:
    require(actor, Right.REGISTER)
    list(item.runs.order_by("pk").select_for_update())
    records.lock(item.order)
    item = records.lock(item)
    if edit.changes.get("withdrawn", item.withdrawn) != item.withdrawn:
        (_take_back if item.withdrawn else _withdraw)(actor, item)
        records.required_text("reason", edit.reason, _("Say why the item is withdrawn, or taken back on."))
    return records.save(actor, item, edit)


def _take_back(actor: User, item: OrderItem) -> None:
    if why := _obstacle(item):
        raise Invalid.at("withdrawn", why)
    linking.link_started_runs(actor, item)


def _withdraw(actor: User, item: OrderItem) -> None:
    records.lock(item.instrument)
    linking.unlink_started_runs(actor, item)
    if not item.is_here or item.runs.exclude(status=Run.Status.CANCELLED).exists():
        raise Invalid.at("withdrawn", _("It has a run that is not cancelled, or has been handed over."))


def busy_among(items: Sequence[OrderItem]) -> list[OrderItem]:
    """Returns the items whose instrument is being worked on, even if for a new owner."""
    others = linking.unlinked_runs().filter(instrument__in=[item.instrument_id for item in items])
    in_work = set(others.values_list("instrument", flat=True))
    return [item for item in items if item.is_busy or item.instrument_id in in_work]


@transaction.atomic
def hand_over(actor: User, order: Order, item_ids: Sequence[int] | None, day: datetime.date, recipient: str) -> Order:
    """Without `item_ids`, all that are still here. An item that was never started goes back uncalibrated."""
    require(actor, Right.REGISTER)
    order = records.lock(order)
    list(Instrument.objects.filter(pk__in=order.items.here().values("instrument")).order_by("pk").select_for_update())
    here = {item.pk: item for item in order.items.with_progress() if item.is_here}
    wanted = list(here if item_ids is None else dict.fromkeys(item_ids))
    if not wanted or not set(wanted) <= set(here):
        raise Invalid.at("items", _("Choose among this order's items that have not been handed over."))
    items = [here[pk] for pk in wanted]
    if busy := [str(item) for item in busy_among(items)]:
        message = _("These have a run that is neither approved nor cancelled: %(items)s.")
        raise Refusal("unfinished-runs", message % {"items": ", ".join(busy)})
    earliest = max([order.received_on, *(item.run.calibrated_on for item in items if item.run)])
    if not earliest <= day <= timezone.localdate():
        raise Invalid.at("handed_over_on", _("This must lie between the receipt or calibration and today."))
    recipient = records.required_text("handed_over_to", recipient, _("Name the person or the carrier."))
    for item in items:
        records.save(actor, item, Edit({"handed_over_on": day, "handed_over_to": recipient}))
    return order
