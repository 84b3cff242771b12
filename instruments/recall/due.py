"""When an instrument is next due."""

import datetime

from dateutil.relativedelta import relativedelta
from django.db.models import F, Max, OuterRef, Q, QuerySet
from django.utils import timezone

from instruments.models import Instrument
from instruments.models.instruments import Reminder

SOON = datetime.timedelta(days=30)


def _active() -> QuerySet[Instrument]:
    return Instrument.objects.filter(archived=False, customer__archived=False).select_related("customer")


def with_due_date() -> QuerySet[Instrument]:
    """The most urgent first."""
    return _active().filter(due_on__isnull=False).order_by("due_on", "pk")


def watched() -> QuerySet[Instrument]:
    """Those with a due date, after those that would have one had they not failed."""
    failed = Q(failed_on__isnull=False, agreed_interval_months__isnull=False)
    return _active().filter(Q(due_on__isnull=False) | failed).order_by(F("due_on").asc(nulls_first=True), "pk")


def on_order() -> QuerySet[Instrument]:
    """Those that are in the laboratory now."""
    return Instrument.objects.filter(order_items__withdrawn=False, order_items__handed_over_on=None)


def reminders_sent() -> QuerySet[Reminder]:
    """A subquery, for an instrument's present due date."""
    return Reminder.objects.filter(instrument=OuterRef("pk"), due_on=OuterRef("due_on"))


def to_recall(within: datetime.timedelta = SOON) -> QuerySet[Instrument]:
    """Overdue or soon due, and not on an order already."""
    return with_due_date().filter(due_on__lte=timezone.localdate() + within).exclude(pk__in=on_order())


def after_change(instrument: Instrument, months: int | None) -> datetime.date | None:
    """The due date under a newly agreed interval, counted from the day that the present one counts from."""
    if months is None or (instrument.failed_on and not instrument.due_on):
        return None
    start = instrument.certificates.standing().aggregate(last=Max("run__calibrated_on"))["last"]
    if instrument.due_on and instrument.agreed_interval_months:
        interval = relativedelta(months=instrument.agreed_interval_months)
        # A date that was imported or typed stands for a calibration elsewhere.
        if start is None or start + interval != instrument.due_on:
            start = instrument.due_on - interval
    return start + relativedelta(months=months) if start else instrument.due_on
