"""When an instrument is next due."""

import datetime

from dateutil.relativedelta import relativedelta
from django.db.models import Max, QuerySet
from django.utils import timezone

from instruments.models import Instrument

SOON = datetime.timedelta(days=30)


def with_due_date() -> QuerySet[Instrument]:
    """The most urgent first."""
    active = Instrument.objects.filter(archived=False, customer__archived=False, due_on__isnull=False)
    return active.select_related("customer").order_by("due_on", "pk")


def to_recall(within: datetime.timedelta = SOON) -> QuerySet[Instrument]:
    """Overdue or soon due, and not on an order already."""
    here = Instrument.objects.filter(order_items__withdrawn=False, order_items__handed_over_on=None)
    return with_due_date().filter(due_on__lte=timezone.localdate() + within).exclude(pk__in=here)


def after_change(instrument: Instrument, months: int | None) -> datetime.date | None:
    """The due date under a newly agreed interval, counted from the day that the present one counts from."""
    if months is None:
        return None
    start = instrument.runs.filter(status="approved").aggregate(last=Max("calibrated_on"))["last"]
    if instrument.due_on and instrument.agreed_interval_months:
        interval = relativedelta(months=instrument.agreed_interval_months)
        # A date that was imported or typed stands for a calibration elsewhere.
        if start is None or start + interval != instrument.due_on:
            start = instrument.due_on - interval
    return start + relativedelta(months=months) if start else instrument.due_on
