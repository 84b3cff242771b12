"""When an instrument is next due."""

import datetime
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import F, Max, OuterRef, Q, QuerySet
from django.utils import timezone

from instruments.register.models import Instrument, Reminder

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
    start = instrument.all_certificates.standing().aggregate(last=Max("run__calibrated_on"))["last"]
    if instrument.due_on and instrument.agreed_interval_months:
        interval = relativedelta(months=instrument.agreed_interval_months)
        # A date that was imported or typed stands for a calibration elsewhere.
        if start is None or start + interval != instrument.due_on:
            start = instrument.due_on - interval
    return start + relativedelta(months=months) if start else instrument.due_on


def after_merge(merged: Instrument, survivor: Instrument) -> tuple[datetime.date | None, datetime.date | None]:
    """The survivor's `due_on` and `failed_on`. The latest calibration of either decides, or else the earlier date."""
    certified = [
        (certificate, each)
        for each in (merged, survivor)
        for certificate in each.all_certificates.standing().select_related("run")
    ]
    if not certified:
        return min(filter(None, (merged.due_on, survivor.due_on)), default=None), survivor.failed_on or merged.failed_on
    latest, lead = max(certified, key=lambda pair: (pair[0].run.calibrated_on, _first_of(pair[0]).pk))
    if lead.failed_on:
        return lead.due_on, lead.failed_on
    day, months = latest.run.calibrated_on, survivor.agreed_interval_months or merged.agreed_interval_months
    other = merged if lead == survivor else survivor
    if months and months != lead.agreed_interval_months:
        return day + relativedelta(months=months), None
    return lead.due_on or (other.due_on if other.due_on and other.due_on > day else None), None


def _first_of(certificate: Any) -> Any:
    """An amendment keeps the place of the work that it corrects."""
    return _first_of(certificate.replaces) if certificate.replaces else certificate
