"""Where the readings begin and which columns tell the time, found from the first rows of a file."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Protocol

from labsys.tabular.logs import packed, vocabulary
from labsys.tabular.logs.cells import TIMES, Kind, kind_of, number_in
from labsys.tabular.logs.stamps import MERIDIEM, MINUTES_ONLY, date_readings, split_stamp
from labsys.tabular.tables import as_text

HEADING_ROWS = 12
SERIAL_DATES = (25_569, 73_050)
_PREAMBLE_ROWS = 3_000
_SAMPLE_ROWS = 100
_LEADING_COLUMNS = 4


class RowSource(Protocol):
    """A text file, a sheet, or a maker's format that is presented as one."""

    @property
    def name(self) -> str: ...
    @property
    def separator(self) -> str: ...
    @property
    def share_read(self) -> float: ...
    @property
    def unended(self) -> int | None: ...
    def __iter__(self) -> Iterator[tuple[int, list[Any]]]: ...


class Rewritten:
    """Base of the tables that present the rows of another in a plainer form."""

    _source: RowSource

    @property
    def share_read(self) -> float:
        return self._source.share_read

    @property
    def unended(self) -> int | None:
        return self._source.unended


@dataclass(frozen=True)
class LogRow:
    number: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    def kind(self, column: int) -> Kind:
        return kind_of(self[column])

    @cached_property
    def kinds(self) -> list[Kind]:
        return [kind_of(cell) for cell in self.cells]

    @cached_property
    def has_reading(self) -> bool:
        return Kind.NUMBER in self.kinds or any(map(vocabulary.NO_VALUE.fullmatch, self.cells))


@dataclass(frozen=True)
class Layout:
    preamble: list[LogRow]
    """Everything above the readings, headings included."""
    sample: list[LogRow]
    """The first rows of readings."""
    time: int
    numeric: bool
    """The time is a number: a serial date, or so many seconds."""
    date: int | None
    meridiem: int | None
    fraction: int | None = None
    """A column that adds a part of a second to the time."""
    fraction_parts: int = 1
    """So many of that column's units make a second."""

    @property
    def time_columns(self) -> list[int]:
        return [column for column in (self.date, self.time, self.meridiem, self.fraction) if column is not None]

    def usual_kind(self, column: int) -> Kind:
        return _usual_kind(self.sample, column)


def text_row(number: int, raw: list) -> LogRow:
    cells = [as_text(cell) for cell in raw]
    while cells and not cells[-1]:
        cells.pop()
    return LogRow(number, cells)


def first_rows(source: RowSource) -> list[LogRow]:
    """The preamble, and enough rows of figures to go by."""
    rows: list[LogRow] = []
    alike = 0
    for number, raw in source:
        if (row := text_row(number, raw)).cells:
            rows.append(row)
            alike += row.has_reading and (row.kinds.count(Kind.NUMBER) * 2 > len(row.cells) or _anchor(row) is not None)
        if len(rows) >= _PREAMBLE_ROWS or alike >= 3 * _SAMPLE_ROWS:
            break
    return rows


def find_layout(rows: list[LogRow]) -> Layout | None:
    layout = _by_any_time(rows)
    return layout and _with_fraction(layout)


def without_hours(rows: Iterable[LogRow]) -> tuple[int, str] | None:
    """Finds the first time that is only minutes and seconds, with its row."""
    cells = ((row.number, cell) for row in rows if row.has_reading for cell in row.cells)
    return next((found for found in cells if MINUTES_ONLY.fullmatch(found[1])), None)


def minutes_for_hours(layout: Layout) -> LogRow | None:
    """Finds a time such as 59:58 that no clock shows, beside a date or where a stopwatch would still be at zero."""
    heading = " ".join(row[layout.time] for row in layout.preamble[-HEADING_ROWS:]).lower()
    found = [re.fullmatch(r"([0-5]?\d):[0-5]\d", row[layout.time]) for row in layout.sample]
    if not all(found) or (layout.date is None and re.search(r"[hmn]:[ms]", heading)):
        return None
    late = [row for row, time in zip(layout.sample, found, strict=True) if time and int(time[1]) > 24]
    if layout.date is None:
        hourly = all(row[layout.time].endswith(":00") for row in late)
        return late[0] if not hourly and late[0] is layout.sample[0] else None
    return late[0] if len(late) > 1 else None


def _with_fraction(layout: Layout) -> Layout:
    """Adds the column of milliseconds or fractional seconds that goes with a time in whole seconds."""
    headings, written = layout.preamble[-HEADING_ROWS:], [row[layout.time] for row in layout.sample]
    if layout.numeric and not any(vocabulary.time_unit(row[layout.time]) == "s" for row in headings):
        return layout
    if any(((number_in(each) if layout.numeric else split_stamp(each)[1]) or 0) % 1 for each in written):
        return layout
    for row in headings:
        for column, heading in enumerate(row.cells):
            # Away from the time, a bare "ms" may be the unit of a channel.
            placed = column == max(layout.time_columns) + 1 or len(heading) > 4
            if column not in layout.time_columns and (parts := vocabulary.parts_of_a_second(heading)):
                fractions = [number for each in layout.sample if (number := number_in(each[column])) is not None]
                fitting = fractions and all(0 <= each < parts for each in fractions)
                if fitting and (placed or _orders_rows(written, fractions)):
                    return replace(layout, fraction=column, fraction_parts=parts)
    return layout


def _orders_rows(times: list[str], fractions: list[float]) -> bool:
    """Whether rows share their time, and the fractions rise wherever they do."""
    pairs = pairwise(zip(times, fractions, strict=False))
    rises = [earlier[1] < later[1] for earlier, later in pairs if earlier[0] == later[0]]
    return len(rises) > 1 and all(rises)


def _by_any_time(rows: list[LogRow]) -> Layout | None:
    written, counted = _by_written_time(rows), _by_numeric_time(rows)
    if written and counted:
        if counted.date == written.time and _tells_time_of_day(counted, written.time):
            return counted
        return written if 2 * len(written.sample) > len(counted.sample) else counted
    return written or counted


def _tells_time_of_day(layout: Layout, date: int) -> bool:
    """Not a duration or a count of days beside each date."""
    headings = [row[layout.time] for row in layout.preamble[-HEADING_ROWS:] if is_heading(row, layout.time)]
    if any(vocabulary.time_unit(each) or vocabulary.STOPWATCH.search(each) for each in headings):
        return False
    daily = len({row[date] for row in layout.sample}) == len(layout.sample)
    return not daily or any(vocabulary.TIME.match(vocabulary.words(each)) for each in headings)


def _anchor(row: LogRow) -> int | None:
    """The column that says most about when the row was taken."""
    kinds = row.kinds
    stamps = [column for column, kind in enumerate(kinds) if kind is Kind.STAMP]
    for column in sorted(stamps, key=lambda column: ":" not in row[column]):  # 20250304-000123 may number a batch.
        if not (row.kind(column + 1) is Kind.CLOCK and split_stamp(row[column])[1] == 0):
            return column
    clocks = [column for column, kind in enumerate(kinds) if kind is Kind.CLOCK]
    dated = [column for column in clocks if row.kind(column - 1) in (Kind.DATE, Kind.STAMP)]
    return next(iter(dated or clocks), kinds.index(Kind.DATE) if Kind.DATE in kinds else None)


def _by_written_time(rows: list[LogRow]) -> Layout | None:
    timed = [(row, column) for row in rows if row.has_reading and (column := _anchor(row)) is not None]
    votes: Counter[int] = Counter()
    for row, column in timed:
        votes[column] += 1 if row.kinds[0] is Kind.TEXT else 5  # "Start time, 10:00" begins with its label.
    if not votes:
        return None
    time = votes.most_common(1)[0][0]
    typical = [row for row, column in timed if column == time]
    unlabelled = [column for column in range(time) if _usual_kind(typical[-20:], column) is not Kind.TEXT]
    fitting = [r for r in rows if r.kind(time) in TIMES and all(r.kind(c) is not Kind.TEXT for c in unlabelled)]
    sample = _from_first_reading(rows, fitting, time)
    if not sample:
        return None
    date = None
    if _usual_kind(sample, time) is Kind.CLOCK:
        beside = sorted(range(len(sample[0].cells)), key=lambda column: abs(column - time + 0.1))
        date = next((column for column in beside if column != time and _holds_dates(rows, sample, column)), None)
    halves = (c for c in (time + 1, time - 1) if MERIDIEM.fullmatch(sample[0][c]) and _holds_meridiems(sample, time, c))
    meridiem = next(halves, None)
    return Layout(rows[: rows.index(sample[0])], sample, time, False, date, meridiem)


def _holds_meridiems(sample: list[LogRow], time: int, column: int) -> bool:
    """Not the initials of an operator, beside a clock of 24 hours."""
    if sample[0][column].lower().replace(".", "") in ("am", "pm"):
        return True
    return all(3600 <= (split_stamp(row[time])[1] or 3600) < 13 * 3600 for row in sample) and (
        not sample[0][column].isascii() or not sample[0][column].isupper()
    )


def _from_first_reading(rows: list[LogRow], fitting: list[LogRow], time: int) -> list[LogRow]:
    """Without the odd line of a preamble that looks like a reading, but has the headings still below it."""
    headings = [row.number for row in rows if is_heading(row, time)]
    readings = [row for row in fitting if row.has_reading]
    if not readings:
        return []
    above = [number for number in headings if number < readings[0].number]
    below = [number for number in headings if readings[0].number < number < readings[:4][-1].number]
    if above or below:
        return [row for row in fitting if row.number > (above or below)[-1]]
    return fitting[fitting.index(readings[0]) :]


def is_heading(row: LogRow, time: int) -> bool:
    return (
        len(row.cells) > 1
        and row.kind(time) is Kind.TEXT
        and vocabulary.is_about_time(row[time])
        and not any(kind in TIMES for kind in row.kinds)
    )


def _holds_dates(rows: list[LogRow], sample: list[LogRow], column: int) -> bool:
    if _usual_kind(sample, column) in (Kind.DATE, Kind.STAMP):
        return True
    first = sample[0][column]
    return (_is_serial(first) or bool(date_readings(first) or packed.date_text(first))) and _is_headed(
        rows, sample[0], column
    )


def _by_numeric_time(rows: list[LogRow]) -> Layout | None:
    figures = [row for row in rows if row.kinds.count(Kind.NUMBER) > 1]
    found: list[tuple[list[LogRow], int]] = []
    for column in range(max((len(row.cells) for row in figures), default=0)):
        if column >= _LEADING_COLUMNS and (found or not _counts_time(rows, figures, column)):
            continue
        fitting = [row for row in rows if row.kind(column) is Kind.NUMBER and row.has_reading]
        last = column > 0 and _counts_time(rows, figures, column)  # It may have no heading to its right.
        headings = [
            row.number
            for row in rows
            if is_heading(row, column) and (last or row[column + 1]) and not _is_setting(row, rows, column)
        ]
        if len(headings) > 1:
            # Not "Start time, 45000", whose column goes on with more labels.
            headings = [n for n in headings if any(0 < row.number - n <= HEADING_ROWS for row in fitting)]
        sample = [row for row in fitting if headings and row.number > headings[0]]
        if sample and _is_headed(rows, sample[0], column):
            found.append((sample, column))
        elif column == 0 and fitting and (_need_no_heading([row[0] for row in fitting]) or _count_from_zero(rows)):
            found.append((fitting, column))
    if not found:
        return None
    sample, time = max(found, key=lambda pair: (len(pair[0]), _is_serial(pair[0][0][pair[1]])))
    preamble = rows[: rows.index(sample[0])]
    for date, clock in ((time, time + 1), (time - 1, time), (time + 1, time), (time, time - 1)):
        if min(date, clock) >= 0 and _are_date_and_clock(preamble, sample, date, clock):
            return Layout(preamble, sample, clock, True, date, None)
    return Layout(preamble, sample, time, True, None, None)


def _is_setting(row: LogRow, rows: list[LogRow], column: int) -> bool:
    """Whether the row is such as "Sample time, 10", with the column's true heading further down."""
    if row.kind(column + 1) is not Kind.NUMBER:
        return False
    below = (other for other in rows if 0 < other.number - row.number <= HEADING_ROWS)
    return any(
        other.kind(column) is Kind.TEXT and Kind.NUMBER not in other.kinds and len(other.cells) > len(row.cells)
        for other in below
    )


def _counts_time(rows: list[LogRow], figures: list[LogRow], column: int) -> bool:
    """Whether a column among the channels is headed as the time, and keeps rising."""
    if not any(vocabulary.RUNNING_TIME.fullmatch(vocabulary.words(row[column])) for row in rows if row[column]):
        return False
    times = [number for row in figures if (number := number_in(row[column])) is not None]
    return len(times) > 1 and all(earlier < later for earlier, later in pairwise(times))


def _need_no_heading(times: list[str]) -> bool:
    serial_dates = all(map(_is_serial, times)) and not all(map(str.isdecimal, times))
    return serial_dates or all(map(packed.FULL_STAMP.fullmatch, times))


def _count_from_zero(rows: list[LogRow]) -> bool:
    """Whether the file is only figures, of which the first rise from 0.000, as LabVIEW writes without headers."""
    times = [number for row in rows if (number := number_in(row[0])) is not None]
    rising = len(times) == len(rows) > 2 and all(earlier < later for earlier, later in pairwise(times))
    return rising and re.fullmatch(r"0[.,]0+(?:E\+0+)?", rows[0][0]) is not None


def _are_date_and_clock(preamble: list[LogRow], sample: list[LogRow], date: int, clock: int) -> bool:
    def is_headed_date(column: int) -> bool:
        return any(vocabulary.DATE.search(vocabulary.words(row[column])) for row in preamble[-HEADING_ROWS:])

    if not any(is_heading(row, clock) for row in preamble[-HEADING_ROWS:]) or not sample[0][date]:
        return False
    if _usual_kind(sample, clock) is not Kind.NUMBER or (is_headed_date(clock) and not is_headed_date(date)):
        return False
    if _usual_kind(sample, date) is Kind.DATE:
        return True
    days = {row[date] for row in sample} - {""}
    if is_headed_date(date) and all(map(packed.date_text, days)):
        return True
    headed = any(is_heading(row, date) for row in preamble[-HEADING_ROWS:])
    return headed and all(day.isdecimal() and _is_serial(day) for day in days)


def _is_headed(rows: list[LogRow], first: LogRow, column: int) -> bool:
    return any(is_heading(row, column) for row in rows[: rows.index(first)][-HEADING_ROWS:])


def _is_serial(text: str) -> bool:
    return SERIAL_DATES[0] < (number_in(text) or 0) < SERIAL_DATES[1]


def _usual_kind(rows: list[LogRow], column: int) -> Kind:
    kinds = Counter(row.kinds[column] for row in rows if row[column])
    return kinds.most_common(1)[0][0] if kinds else Kind.EMPTY
