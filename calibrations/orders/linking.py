"""Which order a run belongs to.

A run that is unfinished at any moment while its instrument is on its owner's order is that item's work. An amendment
is no new work, and stays with the run that it corrects. The instrument's row lock decides between a run that starts
and an item that comes or goes. Locks are taken in this order: an item's runs, its order, runs on no order, the
instrument.
"""

from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibrations.orders import terms
from calibrations.orders.models import UNFINISHED, OrderItem
from calibrations.runs.models.runs import Run
from instruments.register.models import Instrument
from instruments.register.survivors import refuse_merged
from labsys.core import records
from labsys.core.errors import Invalid
from labsys.core.models import User
from labsys.core.records import Edit


def unlinked_runs() -> QuerySet[Run]:
    """Returns the unfinished runs that are on no order."""
    amendments = Run.objects.filter(status__in=UNFINISHED, amendment__isnull=False)
    return Run.objects.filter(item=None, status__in=UNFINISHED).exclude(pk__in=amendments.values("pk"))


def lock_unlinked_runs(item: OrderItem) -> list[Run]:
    return list(unlinked_runs().filter(instrument=item.instrument_id).order_by("pk").select_for_update())


def link_new_run(run: Run) -> None:
    """Puts a run that is about to be saved on its instrument's open order, whether or not it took over the terms."""
    if expected := run.item or terms.waiting_item(run.instrument):
        records.lock(expected.order)
    instrument = records.lock(run.instrument)
    refuse_merged(instrument)
    if instrument.kind != run.instrument.kind:
        raise Invalid.at("instrument", _("The instrument's kind has just been changed. Start the run again."))
    item = terms.waiting_item(instrument)
    if run.item and run.item != item:
        if records.lock(run.item).is_here:
            raise Invalid.at("item", _("This item is for another instrument, or the instrument has changed hands."))
        raise Invalid.at("item", _("This item has been handed over, or withdrawn from its order."))
    run.item = item


def link_started_runs(actor: User, item: OrderItem) -> None:
    """Puts the runs that are under way on an item that has just come. A draft gets the particulars that it lacks."""
    reason = _("The instrument was taken in on order %(number)s.") % {"number": item.order_id}
    for run in lock_unlinked_runs(item):
        lacking = {name: value for name, value in _particulars(run, item).items() if not getattr(run, name)}
        records.save(actor, run, Edit({"item": item, **({} if run.needs_reasons else lacking)}, reason=reason))


def after_merge(actor: User, survivor: Instrument, **_signal: Any) -> None:
    """One of two merged instruments may have brought a run, and the other an order."""
    if item := terms.waiting_item(survivor):
        link_started_runs(actor, item)


def unlink_started_runs(actor: User, item: OrderItem) -> None:
    """Undoes `link_started_runs`, so that an item that was entered by mistake costs no work."""
    reason = _("The instrument was withdrawn from order %(number)s.") % {"number": item.order_id}
    for run in item.runs.filter(status__in=UNFINISHED):
        if before := run.history.filter(item=None).first():
            given = [name for name, value in _particulars(run, item).items() if getattr(run, name) == value]
            restored = {name: getattr(before, name) for name in given if not getattr(before, name)}
            records.save(actor, run, Edit({"item": None, **(restored if run.is_open else {})}, reason=reason))


def _particulars(run: Run, item: OrderItem) -> dict[str, Any]:
    """What an order may add to work under way. None of it can alter a result or a verdict."""
    order = item.order
    received = {"received_on": order.received_on} if order.received_on <= run.first_day else {}
    return {"order_reference": order.order_reference, "inspection_note": item.condition, **received}
