"""Whether a logger's readings are of the days that their run gives."""

import datetime

from django.utils.translation import gettext as _

from calibrations.runs import logged
from calibrations.runs.dates import days_in_words
from calibrations.runs.models.runs import Run

MINUTES_A_DAY = 24 * 60


def days_outside(run: Run, first: datetime.date, last: datetime.date) -> int:
    """Counts the days by which readings of these days reach beyond the run's."""
    return max(0, (run.first_day - first).days, (last - run.calibrated_on).days)


def mismatch(run: Run, first: datetime.date, last: datetime.date) -> str:
    facts = {
        "logged": days_in_words(first.isoformat(), last.isoformat()),
        "run": days_in_words(run.first_day.isoformat(), run.calibrated_on.isoformat()),
    }
    message = _(
        "The logger's readings are dated %(logged)s, but the run is dated %(run)s. "
        "Correct the run's dates or, if the logger's clock was wrong, the file's clock."
    )
    return message % facts


def redated_files(run: Run) -> dict[str, int]:
    """By name, the files in use whose clock was moved by a day or more, and by how many days."""
    clocks = [clock for each in logged.in_force(run).values() for clock in each.plan["files"]]
    return {
        str(run.logger_files.values_list("original__name", flat=True).get(pk=clock["file"])): round(days)
        for clock in clocks
        if abs(days := clock["offset_minutes"] / MINUTES_A_DAY) >= 1
    }
