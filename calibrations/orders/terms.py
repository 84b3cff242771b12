"""What an order means for the runs of its items."""

from django.utils.translation import gettext as _

from calibrations.models import Run
from calibrations.models.orders import OrderItem
from instruments.models import Instrument
from labsys.core.errors import Invalid
from labsys.core.services import records


def waiting_item(instrument: Instrument) -> OrderItem | None:
    """The item under which the instrument waits for a run, if it does."""
    return next((item for item in instrument.order_items.here() if item.can_start), None)


def take_over(run: Run, item: OrderItem) -> None:
    order = item.order
    run.item, run.inspection_note = item, item.condition
    for name in ("received_on", "site", "order_reference", "decision_rule"):
        setattr(run, name, getattr(order, name))


def check_start(run: Run) -> None:
    if run.item is None:
        return
    order, item = records.lock(run.item.order), records.lock(run.item)
    if item.instrument_id != run.instrument_id or order.customer_id != run.instrument.customer_id:
        raise Invalid.at("item", _("This item is for another instrument, or the instrument has changed hands."))
    if not item.can_start:
        raise Invalid.at("item", _("This item has a run already, or is no longer in the laboratory."))


def check_consent(run: Run) -> None:
    if run.adjusted and run.item and not records.lock(run.item.order).may_adjust:
        message = _("The customer has not consented to adjustment. Ask them, and note it on order %(number)s first.")
        raise Invalid.at("adjusted", message % {"number": run.item.order_id})
