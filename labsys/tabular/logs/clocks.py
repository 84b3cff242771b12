"""The time columns of a file, gathered a batch at a time and then turned into seconds since 1970."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labsys.tabular.errors import Ambiguous, Choice, Note, TableError, _
from labsys.tabular.logs import packed, preamble
from labsys.tabular.logs.cells import number_in
from labsys.tabular.logs.dates import settle_order
from labsys.tabular.logs.layout import SERIAL_DATES, Layout
from labsys.tabular.logs.stamps import DAY, clocks_apart, date_readings, iso_date, split_stamp
from labsys.tabular.logs.values import Floats
from labsys.tabular.logs.vocabulary import DATE, STOPWATCH, time_unit, words
from labsys.tabular.options import CLOCK_FORMS, ELAPSED_UNITS, Options
from labsys.tabular.tables import as_text

_SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": DAY}
_UNIX_TIMES = (6e8, 4e9)
# LabVIEW counts from 1904. As seconds since 1970, these would be after 2064.
_LABVIEW_TIMES, _LABVIEW_EPOCH = (3e9, 4.4e9), 2_082_844_800
NO_HOURS = _(
    "Row {row}: the time “{value}” has minutes and seconds but no hours, which a spreadsheet drops when it saves. "
    "Use the logger's own file."
)
_MAX_LENGTH = 1e10
_NO_DATE, _BAD_DATE = -1, -2


@dataclass(frozen=True)
class Moments:
    local: Floats
    offsets: Floats | None = None
    """Of the time zone, if every row states it."""
    by_wall_clock: bool = False
    dated: bool = True

    def steps(self) -> Floats:
        return np.diff(self.local if self.offsets is None else self.local - self.offsets)


class Clock:
    """Holds each row as three figures: which date it has, its time, and its zone's offset."""

    def __init__(self, layout: Layout, heading: str, options: Options) -> None:
        self._layout, self._heading, self._options = layout, heading, options
        self._dates: dict[str, int] = {"": _NO_DATE}
        self.notes: list[Note] = []

    def read(self, batch: Sequence[Sequence[Any]], numbers: Floats | None) -> Floats:
        """The time is NaN in a row that has none. `numbers` are the times, where the file has them as numbers."""
        layout = self._layout
        if numbers is not None:
            parts = np.column_stack([np.full(len(numbers), _NO_DATE), numbers, np.full(len(numbers), nan)])
        else:
            texts = [cell if isinstance(cell, str) else str(cell) for cell in batch[layout.time]]
            if layout.meridiem is not None:
                texts = [f"{text.strip()} {half}" for text, half in zip(texts, batch[layout.meridiem], strict=True)]
            texts, seconds = clocks_apart(texts)
            places = {text: place for place, text in enumerate(dict.fromkeys(texts))}
            parts = np.array([self._stamp(text) for text in places], np.float64)[[places[text] for text in texts]]
            parts[:, 1] += seconds
        if layout.fraction is not None:
            fractions = {cell: self._fraction(cell) for cell in set(batch[layout.fraction])}
            parts[:, 1] += [fractions[cell] for cell in batch[layout.fraction]]
        if layout.date is not None:
            dates = {cell: self._date_cell(as_text(cell)) for cell in set(batch[layout.date])}
            parts[:, 0] = [dates[cell] for cell in batch[layout.date]]
        if numbers is None:
            parts[(parts[:, 0] >= 0) & (parts[:, 1] > DAY), 1] = nan
        parts[(parts[:, 0] == _BAD_DATE) | ~np.isfinite(parts[:, 1]), 1] = nan
        return parts

    def moments(self, parts: Floats, rows: NDArray[np.int64]) -> Moments:
        dates, times, offsets = parts[:, 0].astype(int), parts[:, 1], parts[:, 2]
        counted = self._layout.numeric
        if counted and (unpacked := self._unpacked(dates, times, rows)):
            (dates, times), counted = unpacked, False
        undated = (dates == _NO_DATE).all()
        # Beside a date, a number is a fraction of that day. One that is not counts by itself.
        if counted and (undated or times.max() > 1):
            moments = self._counted(times, int(rows[0]))
        elif undated:
            moments = self._dateless(times, int(rows[0]))
        else:
            local = self._dated(dates, np.round(times * DAY, 3) if counted else times, rows)
            moments = Moments(local, None if np.isnan(offsets).any() else offsets, by_wall_clock=True)
        if len(absurd := np.flatnonzero(np.abs(moments.local) > _MAX_LENGTH)):
            raise TableError(_("Row {row}: the time is outside the calendar."), row=int(rows[absurd[0]]))
        return moments

    def _unpacked(
        self, dates: NDArray[np.int64], numbers: Floats, rows: NDArray[np.int64]
    ) -> tuple[NDArray[np.int64], Floats] | None:
        """The dates and the seconds since midnight, if the numbers are the digits of a clock."""
        chosen = self._options.elapsed_unit
        if not chosen and (stamps := packed.split_stamps(numbers, rows)):
            texts, which, times = stamps
            return np.array([self._date(text) for text in texts])[which], times
        form = chosen or self._clock_form(numbers, int(rows[0]))
        return (dates, packed.clock_times(numbers, form, rows)) if form in CLOCK_FORMS else None

    def _clock_form(self, numbers: Floats, row: int) -> str:
        if stated := re.search("hhmm(?:ss)?", self._heading.lower()):
            return stated[0]
        if time_unit(self._heading) or STOPWATCH.search(self._heading):
            return ""
        written = [each[self._layout.time] for each in self._layout.sample]
        if form := packed.evident_clock(numbers, written, dated=self._layout.date is not None):
            template = _("Row {row}: “{value}” is read as a time of day in the form {form}.")
            self.notes.append(Note(template, row=row, value=written[0], form=form))
        return form

    def _fraction(self, cell: Any) -> float:
        seconds = (number_in(as_text(cell)) or 0) / self._layout.fraction_parts
        return seconds if 0 <= seconds < 1 else 0

    def _stamp(self, text: str) -> tuple[int, float | None, int | None]:
        day, seconds, offset = split_stamp(text)
        date = self._date(day)
        # A spreadsheet leaves out a time of midnight.
        return date, 0 if seconds is None and date >= 0 else seconds, offset

    def _date(self, text: str) -> int:
        if text not in self._dates and not date_readings(text):
            return _BAD_DATE
        return self._dates.setdefault(text, len(self._dates) - 1)

    def _date_cell(self, text: str) -> int:
        if SERIAL_DATES[0] < (serial := number_in(text) or 0) < SERIAL_DATES[1]:
            return self._date(iso_date(int(serial) - SERIAL_DATES[0]))
        return self._date(packed.date_text(text) or split_stamp(text)[0])

    def _dated(self, dates: NDArray[np.int64], times: Floats, rows: NDArray[np.int64]) -> Floats:
        if dates[0] == _NO_DATE:
            raise TableError(_("Row {row} has a time but no date, unlike the rows below it."), row=int(rows[0]))
        # Some loggers write the date only once, or only when it changes.
        latest = np.maximum.accumulate(np.where(dates == _NO_DATE, 0, np.arange(len(dates))))
        midnights = _midnights(times)
        times = times + DAY * (midnights - midnights[latest])
        dates = dates[latest]
        texts = list(self._dates)[1:]
        changes = np.flatnonzero(np.diff(dates))
        if not times.any() and len(changes) < (len(dates) - 1) / 2:
            raise TableError(_("Row {row} has a date but no readable time of day."), row=int(rows[0]))

        def seconds(order: str) -> Floats:
            return np.array([date_readings(text).get(order, 0) for text in texts])[dates] * float(DAY) + times

        def runs_on(order: str) -> bool:
            steps = np.abs(np.diff(seconds(order))[changes])
            return bool(len(steps) and (steps < DAY * 0.75).mean() > 0.5 and steps.max() < 27 * DAY)

        firsts = np.sort(np.unique(dates, return_index=True)[1])
        first_rows = {texts[dates[position]]: int(rows[position]) for position in firsts}
        stated = preamble.stated_order(self._layout.preamble)
        return seconds(settle_order(first_rows, self._options.date_order, stated, runs_on, self.notes))

    def _dateless(self, times: Floats, row: int) -> Moments:
        """Times of day; or a stopwatch, if it starts at zero, passes 24 hours or is headed so."""
        heading = self._heading.lower()
        if re.search(r"(?<![h:])\bm+(?:in)?:s", heading) and not (times % 60).any():
            return self._from_start(times / 60 + 3600 * _midnights(times * 24 / 60))
        if times.max() < 60 * 3600 and not (times % 60).any() and np.diff(times, prepend=0).min() < -DAY:
            raise TableError(NO_HOURS, row=row, value=self._layout.sample[0][self._layout.time])
        if times[0] == 0 or times.max() > DAY or STOPWATCH.search(heading):
            return self._from_start(times + DAY * _midnights(times))
        start = self._start()
        midnight = 0 if start is None else start // DAY * DAY
        return Moments(midnight + times + DAY * _midnights(times), by_wall_clock=True, dated=start is not None)

    def _counted(self, numbers: Floats, row: int) -> Moments:
        unit, first = self._options.elapsed_unit or time_unit(self._heading), numbers[0]
        if not self._options.elapsed_unit:
            if self._are_serial_dates(numbers, unit):
                # With seven decimals of a day or fewer, a fraction of a second is only the rounding.
                coarse = np.abs(numbers - np.round(numbers, 7)).max() < 1e-10
                return Moments(np.round((numbers - SERIAL_DATES[0]) * DAY, 0 if coarse else 3), by_wall_clock=True)
            if _LABVIEW_TIMES[0] < first < _LABVIEW_TIMES[1] and unit in ("", "s"):
                self.notes.append(Note(_("The times count from 1904, as in LabVIEW, and are shown in UTC.")))
                return Moments(numbers - _LABVIEW_EPOCH)
            for scale in (1, 1000):
                if _UNIX_TIMES[0] < first / scale < _UNIX_TIMES[1] and (scale, unit) != (1, "ms"):
                    self.notes.append(Note(_("The times count from 1970, and are shown in UTC.")))
                    return Moments(numbers / scale)
            unit = unit or preamble.relative_unit(self._layout.preamble)
        if not unit:
            span = float(numbers[-1] - first)
            choices = [Choice(name, label, f"{span:g} {name}") for name, label in ELAPSED_UNITS.items()]
            for form, times in packed.possible_clocks(numbers).items():
                choices.append(Choice(form, CLOCK_FORMS[form], str(timedelta(seconds=int(times[0]))).zfill(8)))
            raise Ambiguous(
                "elapsed_unit",
                choices,
                _("Row {row}: the time is a bare number, and the file does not state its unit."),
                row=row,
            )
        return self._from_start(np.round(numbers * _SECONDS[unit], 3))

    def _are_serial_dates(self, numbers: Floats, unit: str) -> bool:
        """Seconds since midnight are as large by day, and differ only in their steps."""
        if not SERIAL_DATES[0] < numbers[0] < SERIAL_DATES[1]:
            return False
        if unit == "d" or len(numbers) == 1:
            return unit in ("", "d")
        step = np.median(np.abs(np.diff(numbers)))
        if unit or self._layout.date is not None:
            return bool(step < (0.01 if unit else 0.09))
        return bool(step < 0.09 or not self._heading.strip() or DATE.search(words(self._heading)))

    def _from_start(self, elapsed: Floats) -> Moments:
        start = self._start()
        return Moments((start or 0) + elapsed, dated=start is not None)

    def _start(self) -> float | None:
        if started := self._options.started():
            return (started - datetime(1970, 1, 1)).total_seconds()
        if not (stated := preamble.stated_start(self._layout.preamble)):
            self.notes.append(Note(_("The file does not say on which day it began: its times count from 1970-01-01.")))
            return None
        row, text = stated
        day, seconds, _offset = split_stamp(text)
        pattern = preamble.stated_order(self._layout.preamble)
        order = settle_order({day: row}, self._options.date_order, pattern, lambda _order: False, self.notes)
        self.notes.append(Note(_("The start is taken from row {row}: {value}."), row=row, value=text))
        return date_readings(day)[order] * DAY + (seconds or 0)


def _midnights(times: Floats) -> NDArray[np.int64]:
    """How many have passed at each row."""
    return np.cumsum(np.diff(times, prepend=times[0]) <= -DAY / 2)
