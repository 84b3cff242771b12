"""The dates that a certificate prints: the days of the work, and when the next calibration is due."""

from django.utils.translation import gettext as _

from calibrations.runs.particulars import Work
from labsys.core.wording import day

# Beyond its limits, however narrowly. The verdict that counts is the final one: as left, if it was adjusted.
FAILING = ("fail", "conditional-fail")


def days_in_words(first: str | None, last: str) -> str:
    """Words one ISO date, or the period between two."""
    if first in (None, last):
        return day(last)
    return _("%(low)s to %(high)s") % {"low": day(first), "high": day(last)}


def days_of_work(work: Work) -> str:
    return days_in_words(work.get("started_on"), work["calibrated_on"])


def due_on(work: Work, decision: str | None) -> str | None:
    """Gives the date by the agreed interval, and none for an item that failed."""
    return None if decision in FAILING else work["due_on"]
