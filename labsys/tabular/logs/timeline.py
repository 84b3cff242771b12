"""The time that truly passed between rows, whatever the clock did."""

from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from labsys.tabular.errors import Note, _
from labsys.tabular.logs.clocks import Moments
from labsys.tabular.logs.values import Floats
from labsys.tabular.numbers import plain

_HOUR = 3600
_NOTES = 20


def is_newest_first(moments: Moments) -> bool:
    steps = moments.steps()
    return bool((steps < 0).sum() > (steps > 0).sum() and steps.sum() < 0)


def elapsed(moments: Moments, rows: NDArray[np.int64]) -> tuple[Floats, list[Note]]:
    """Seconds from the first row. They never run backwards."""
    local, notes = moments.local, []
    steps = moments.steps()
    usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    if moments.by_wall_clock and moments.offsets is None:
        slack = min(max(2.0, usual / 10), 60)
        forward = np.abs(steps - _HOUR - usual) <= slack
        back = np.abs(steps + _HOUR - usual) <= slack
        back |= (steps >= -_HOUR) & (steps < min(0, 2 * usual - _HOUR))
        for at in np.flatnonzero(forward | back):
            if _is_changeover(local[at], usual, seasonal=steps[at] >= 0):
                steps[at] += _HOUR if back[at] else -_HOUR
                template = (
                    _("Row {row}: the clock went back an hour, which is taken as the end of summer time.")
                    if back[at]
                    else _("Row {row}: the clock went forward an hour, which is taken as the start of summer time.")
                )
                notes.append(Note(template, row=int(rows[at + 1])))
    for at in np.flatnonzero(steps < 0)[:_NOTES]:
        template = _("Row {row}: the time goes back by {seconds} s. The row is taken to follow at the usual interval.")
        notes.append(Note(template, row=int(rows[at + 1]), seconds=plain(round(-float(steps[at]), 3))))
    steps[steps < 0] = usual
    if len(repeated := np.flatnonzero(steps == 0)):
        template = _("Rows with the same time as the one before: {count}, first row {row}.")
        notes.append(Note(template, count=len(repeated), row=int(rows[repeated[0] + 1])))
    return np.round(np.concatenate([[0.0], np.cumsum(np.round(steps * 1000))]) / 1000, 3), notes


def _is_changeover(before: float, usual: float, seasonal: bool) -> bool:
    """Clocks change on the hour, at night. What might be a mere gap must also fall on a Sunday when they do."""
    last = datetime(1970, 1, 1) + timedelta(seconds=float(before))
    change = (last + timedelta(seconds=usual + 2)).replace(minute=0, second=0, microsecond=0)
    if not seasonal:
        return change.hour <= 4
    in_season = change.month in (3, 10) or (change.month in (4, 11) and change.day <= 7)
    in_season |= change.month == 9 and change.day >= 24
    return in_season and change.weekday() == 6 and change > last and 1 <= change.hour <= 4
