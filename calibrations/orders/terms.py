"""What an order means for the runs of its items."""

import datetime

from django.utils.translation import gettext as _

from calibrations.orders.models import OrderItem
from calibrations.runs.models.runs import Run
from instruments.register.models import Instrument
from labsys.core import records
from labsys.core.errors import Invalid

AGREED = ("received_on", "site", "order_reference", "decision_rule")


def waiting_item(instrument: Instrument) -> OrderItem | None:
    """The item under which the instrument is in the laboratory. A former owner's order does not count."""
    return instrument.order_items.here().filter(order__customer=instrument.customer_id).first()


def take_over(run: Run, item: OrderItem) -> None:
    run.item, run.inspection_note = item, item.condition
    for name in AGREED:
        setattr(run, name, getattr(item.order, name))


def drop_later_receipt(run: Run, first_day: datetime.date | None) -> None:
    """Earlier work that is entered beside an item's own was not received with it."""
    if run.item and run.received_on and first_day and first_day < run.received_on and run.item.runs.exists():
        run.received_on = None


def check_consent(run: Run) -> None:
    if run.item and not records.lock(run.item.order).may_adjust:
        raise Invalid.at("adjusted", no_consent(run.item))


def no_consent(item: OrderItem) -> str:
    message = _("The customer has not consented to adjustment. Ask them, and note it on order %(number)s first.")
    return message % {"number": item.order_id}
