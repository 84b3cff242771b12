"""A LabVIEW measurement file (.lvm), presented as a plain table of seconds and channels.

Its readings come in segments. A segment's header gives each channel's start, interval and unit, and `X_Columns` says
whether the rows hold no time, one time, or a time for each channel.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice
from math import isfinite
from typing import Any

from labsys.tabular.errors import Note, TableError, _
from labsys.tabular.logs import vocabulary
from labsys.tabular.logs.dates import settle_order
from labsys.tabular.logs.layout import Rewritten
from labsys.tabular.logs.stamps import DAY, MINUTES_ONLY, date_readings, split_stamp
from labsys.tabular.numbers import plain
from labsys.tabular.options import Options
from labsys.tabular.tables import Source, as_text

NumberedRow = tuple[int, list[Any]]
Header = dict[str, NumberedRow]
"""By tag, in lower case."""

# By how many seconds the channels of one row may differ: without a note, and at all.
SKEW_NOTED, MAX_SKEW = 1, 60
_TITLE_ROWS = 20
_ABSOLUTE_X = 1e9
_ESCAPE = re.compile(r"\\(2C|09|0A|0D|5C)", re.I)


def is_labview(source: Source) -> bool:
    tags = {as_text(cell).lower() for _number, cells in islice(source, _TITLE_ROWS) for cell in cells[:3]}
    return "writer_version" in tags or {"labview measurement", "x_columns"} <= tags


@dataclass(frozen=True)
class Trace:
    """A channel as a segment's header describes it. `start` is in seconds since 1970."""

    name: str
    unit: str
    column: int
    x_column: int | None
    start: float | None
    x0: float
    interval: float | None
    samples: float


class LabviewTable(Rewritten):
    """Yields the start, the units, the names and then the readings, each under its row's number in the file."""

    # The figures that it yields have decimal points, and LabVIEW never groups thousands.
    separator = ","

    def __init__(self, source: Source, options: Options) -> None:
        self._source, self._options = source, options
        self.name = source.name
        self._notes: dict[str, Note] = {}

    @property
    def notes(self) -> list[Note]:
        return list(self._notes.values())

    def __iter__(self) -> Iterator[NumberedRow]:
        axis = TimeAxis()
        first: list[Trace] = []
        traces: list[Trace] = []
        described, timed, width = None, True, 0
        for header, heading, (number, cells) in self._readings():
            if heading is not described:
                described, traces = heading, self._traces(header, heading)
                if first and [(t.name, t.unit) for t in traces] != [(t.name, t.unit) for t in first]:
                    template = _("Row {row} begins another table, with other headings. Nothing from there on is read.")
                    self._note(template, row=heading[0])
                    return
                width = traces[-1].column + 2
                axis.begin(next((each for each in traces if each.samples), traces[0]))
            values = [_with_point(cells[each.column]) for each in traces if each.column < len(cells)]
            seconds = axis.seconds(self._x(traces, axis, cells, values, number))
            if not first:
                first, timed = traces, not _logs_own_time(traces)
                yield from self._headings(header, heading[0], traces, axis, timed)
            yield number, [seconds, *values, *cells[width:]] if timed else values

    def _readings(self) -> Iterator[tuple[Header, NumberedRow, NumberedRow]]:
        """Yields each row of readings, after the header and the headings that it is under."""
        header: Header = {}
        heading: NumberedRow | None = None
        special, margin = False, None
        for number, cells in self._source:
            if margin is None:  # A spreadsheet may have the table further to the right.
                tags = [as_text(cell).lower() for cell in cells]
                if not (found := {"labview measurement", "writer_version"}.intersection(tags)):
                    continue
                margin = tags.index(found.pop())
            cells = cells[margin:] or [""]
            tag = as_text(cells[0]).lower()
            if special or tag == "***start_special***":
                special = tag != "***end_special***"
            elif tag == "x_value":
                heading = (number, cells)
            elif tag in ("channels", "writer_version"):
                # What a segment leaves unsaid is as in the one before.
                heading = None
                header[tag] = (number, cells)
            elif heading:
                if not tag[:1].isalpha() or any(_figure(cell) is not None for cell in cells[1:]):
                    yield header, heading, (number, cells)
            elif tag in ("date", "time") and header.get("channels", (0,))[0] < header.get("writer_version", (1,))[0]:
                header[f"file {tag}"] = (number, cells)
            elif tag and _figure(tag) is None:
                header[tag] = (number, cells)
            elif any(_figure(cell) is not None for cell in cells[1:]):
                raise TableError(_("Row {row} has readings, but no row of headings with X_Value above it."), row=number)

    def _traces(self, header: Header, heading: NumberedRow) -> list[Trace]:
        number, names = heading[0], [_text(cell) for cell in heading[1]]
        while not names[-1]:
            names.pop()
        if names[-1].lower() == "comment":
            names.pop()
        x_columns = [column for column, name in enumerate(names) if name.lower() == "x_value"]
        layout = _said(header, "x_columns", 1).lower()
        traces = []
        for column in sorted(set(range(len(names))) - set(x_columns)):
            x_column = max(each for each in x_columns if each < column)
            if (dimension := _said(header, "x_dimension", column)).lower() not in ("", "time"):
                template = _("Row {row}: “{name}” is recorded against {value}, not against time.")
                raise TableError(template, row=number, name=names[column], value=dimension)
            samples = _figure(_said(header, "samples", column))
            traces.append(
                Trace(
                    names[column],
                    _said(header, "y_unit_label", column),
                    column,
                    None if layout == "no" else x_column,
                    self._start(header, "", column) or self._start(header, "file ", 1),
                    _figure(_said(header, "x0", column)) or 0,
                    _figure(_said(header, "delta_x", column)),
                    1 if samples is None else samples,
                )
            )
        if not traces:
            raise TableError(_("The file has times, but no column of readings."))
        if len(x_columns) == 1:  # Channels of different rates then stand side by side, each from the top down.
            waveforms = [each for each in traces if each.samples > 1 and each.interval]
            for each in waveforms:
                self._check_skew(((each.interval or 0) - (waveforms[0].interval or 0)) * (each.samples - 1), number)
        return traces

    def _start(self, header: Header, part: str, column: int) -> float | None:
        """None also for the turn of 1904, which LabVIEW writes for a signal without a time stamp."""
        day, time = split_stamp(_said(header, f"{part}date", column))[0], _said(header, f"{part}time", column)
        if not date_readings(day) or MINUTES_ONLY.fullmatch(time) or (clock := split_stamp(time)[1]) is None:
            return None
        notes: list[Note] = []
        row = header[f"{part}date"][0]
        order = settle_order({day: row}, self._options.date_order, None, lambda _order: False, notes)
        self._notes.update({note.template: note for note in notes})
        return days * DAY + clock if (days := date_readings(day)[order]) > 0 else None

    def _x(self, traces: list[Trace], axis: "TimeAxis", cells: list[Any], values: list[Any], row: int) -> float | None:
        lead = axis.lead
        if lead.x_column is None:
            if not lead.interval or lead.interval < 0:
                raise TableError(_("Row {row} has no time, and the header gives no interval as Delta_X."), row=row)
            return lead.x0 + axis.count * lead.interval
        if traces[-1].x_column == 0:
            return _figure(cells[0])
        own = [
            x + (each.start or 0) - (lead.start or 0)
            for each, value in zip(traces, values, strict=False)
            if value != "" and (x := _figure(cells[each.x_column or 0])) is not None
        ]
        if own:
            self._check_skew(max(own) - min(own), row)
        return own[0] if own else None

    def _check_skew(self, seconds: float, row: int) -> None:
        if abs(seconds) > MAX_SKEW:
            template = _("Row {row}: the channels were read over a minute apart. Export a file for each rate.")
            raise TableError(template, row=row)
        if abs(seconds) > SKEW_NOTED:
            self._note(_("Row {row}: the channels were read seconds apart. The first one's times are used."), row=row)

    def _headings(
        self, header: Header, row: int, traces: list[Trace], axis: "TimeAxis", timed: bool
    ) -> Iterator[NumberedRow]:
        if axis.first is not None and axis.lead.start is not None:
            began = axis.first if timed else axis.lead.start
            if not 0 < began < 7e9:
                raise TableError(_("Row {row}: the time is outside the calendar."), row=row + 1)
            stated = (header.get("date") or header["file date"])[0]
            yield stated, ["Start", str(datetime(1970, 1, 1) + timedelta(seconds=round(began, 3)))]
        if timed and axis.lead.x_column is None:
            template = _(
                "The rows have no times, and are taken to be {seconds} s apart, as Delta_X says. "
                "Check that: LabVIEW writes 1 where it does not know the interval."
            )
            self._note(template, seconds=plain(axis.lead.interval or 0))
        if timed:
            yield row - 1, ["Unit", *(each.unit or "-" for each in traces)]
            yield row, ["Time (s)", *(each.name for each in traces)]
        else:
            yield row, [f"{each.name} [{each.unit}]" if each.unit else each.name for each in traces]

    def _note(self, template: str, **parameters: int | str) -> None:
        self._notes.setdefault(template, Note(template, **parameters))


class TimeAxis:
    """Joins the segments' X values, which may run on or begin again, into seconds from the first row."""

    lead: Trace

    def __init__(self) -> None:
        self.first: float | None = None
        self.count = 0
        self._origin = self._first_x = self._last_x = 0.0
        self._start: float | None = None
        self._begun = False

    def begin(self, lead: Trace) -> None:
        """Starts a segment, whose times are those of this channel."""
        self.lead, self.count, self._begun = lead, 0, False

    def seconds(self, x: float | None) -> float | str:
        self.count += 1
        if x is None:
            return ""
        if not self._begun:
            self._origin = self._origin_for(x)
            self._begun, self._start, self._first_x = True, self.lead.start, x
        if self.first is None:
            self.first = self._origin + x
        self._last_x = x
        return round(self._origin + x - self.first, 6)

    def _origin_for(self, x: float) -> float:
        start = self.lead.start or 0
        if self.first is not None and self.lead.start == self._start:
            restarts = self.lead.x_column is None and x <= self._last_x
            return self._origin + (self._last_x + (self.lead.interval or 0) - x if restarts else 0)
        if self.first is not None and x > self._last_x:  # Both the stamp and X have moved on, and only one counts.
            return self._origin + start - (self._start or 0) - (x - self._first_x)
        return start - x if x > _ABSOLUTE_X else start


def _logs_own_time(traces: list[Trace]) -> bool:
    """Whether a channel tells the time, where LabVIEW knew none."""
    unknown = all(each.x_column is None and each.interval == 1 for each in traces)
    names = (re.sub(r"[(\[].*", "", each.name) for each in traces)
    return unknown and any(vocabulary.TIME.fullmatch(vocabulary.words(n).removeprefix("elapsed ")) for n in names)


def _said(header: Header, tag: str, column: int) -> str:
    cells = header.get(tag, (0, []))[1]
    return _text(cells[column]) if column < len(cells) else ""


def _text(cell: Any) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), as_text(cell))


def _with_point(cell: Any) -> Any:
    return cell.replace(",", ".") if isinstance(cell, str) and "." not in cell else cell


def _figure(cell: Any) -> float | None:
    try:
        number = float(_with_point(cell))
    except (TypeError, ValueError):
        return None
    return number if isfinite(number) else None
