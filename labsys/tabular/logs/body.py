"""The rows of readings, taken in batches so that only their numbers stay in memory."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labsys.tabular import limits
from labsys.tabular.errors import Note, TableError, _
from labsys.tabular.logs import vocabulary
from labsys.tabular.logs.cells import Kind, kind_of
from labsys.tabular.logs.clocks import Clock
from labsys.tabular.logs.columns import Columns, LogColumn
from labsys.tabular.logs.layout import Layout, RowSource, is_heading, text_row
from labsys.tabular.logs.overloads import declared_codes, mark_overloads
from labsys.tabular.logs.values import MARKED, UNREADABLE, DecimalMarks, Figures, Floats
from labsys.tabular.options import Options
from labsys.tabular.tables import as_text

NOTES_OF_A_KIND = 50
_BATCH_CELLS = 20_000
Rows = list[tuple[int, list[Any]]]


@dataclass
class Gathered:
    reader: Figures
    batches: list[Floats]
    unreadable: list[tuple[int, str]]
    """The first few, with their rows."""


class Body:
    def __init__(self, source: RowSource, layout: Layout, columns: Columns, options: Options) -> None:
        self._source, self._layout, self._columns = source, layout, columns
        self._marks = DecimalMarks(options.decimal, source.separator)
        self._time = [Figures(LogColumn(layout.time, "", ""))] if layout.numeric else []
        # The very first readings may have damaged times, and are then no part of the preamble.
        last_heading = columns.headings[-1].number if columns.headings else layout.sample[0].number
        damaged = [row for row in layout.preamble if row.number > last_heading and row[layout.time][:1].isdigit()]
        self._first = (damaged or layout.sample)[0].number
        self._repeats = {tuple(row.cells) for row in layout.preamble if row.number < self._first}
        self._codes = declared_codes(layout.preamble)
        self._other_table: int | None = None
        self._noted: Counter[str] = Counter()
        self._count = 0
        self.clock = Clock(layout, columns.time_heading, options)
        self.gathered = [Gathered(Figures(column), [], []) for column in columns.candidates]
        self.rows: list[NDArray[np.int64]] = []
        self.times: list[Floats] = []
        self.notes: list[Note] = []

    def read(self, progress: Callable[[float], None]) -> None:
        for batch in self._batches():
            self._take(batch)
            if self._count > limits.ROWS:
                raise TableError(_("The file has more than the limit of {limit} rows of readings."), limit=limits.ROWS)
            progress(self._source.share_read)
        if more := sum(max(0, count - NOTES_OF_A_KIND) for count in self._noted.values()):
            self.notes.append(Note(_("More rows that are left out in this way: {count}."), count=more))

    def _batches(self) -> Iterator[Rows]:
        rows = dropwhile(lambda row: row[0] < self._first, self._source)
        above: Rows = []
        while batch := list(islice(rows, min(5_000, _BATCH_CELLS // self._columns.width + 100))):
            if batch[-1][0] == self._source.unended and (above := batch[-2:-1] or above):
                self._drop_if_cut(*batch[-1], above[0][1])
            above = batch[-1:]
            yield batch

    def _drop_if_cut(self, row: int, cells: list[str], above: list[str]) -> None:
        """A file that breaks off within 20.25 must not give a reading of 2."""
        last = len(cells) - 1
        is_figure = last > self._layout.time and kind_of(cells[last].strip()) is Kind.NUMBER
        if is_figure and any(above[last + 1 :]) and len(cells[last]) < len(above[last]):
            self._note(_("Row {row}: the file breaks off at “{value}”, which is left out."), row, value=cells.pop())

    def _take(self, batch: Rows) -> None:
        width = self._columns.width
        numbers = [number for number, _cells in batch]
        slipped = [at for at, (_number, cells) in enumerate(batch) if len(cells) > width and self._has_slipped(cells)]
        table = _columns_of(batch, width)
        readers = [each.reader for each in self.gathered]
        if self._time:
            self._marks.learn(self._time + readers, table, numbers)
        times = self.clock.read(table, self._marks.read(self._time, table, numbers)[0] if self._time else None)
        kept = self._rows_of_readings(batch, table, ~np.isnan(times[:, 1]))
        if not kept.all():
            table = _columns_of([row for row, keep in zip(batch, kept, strict=True) if keep], width)
        rows = np.array(numbers)[kept]
        if not len(rows):
            return
        spoilt = np.isin(rows, [numbers[at] for at in slipped])
        for row in rows[spoilt]:
            self._note(_("Row {row} has more figures than there are headings, so its values are left out."), int(row))
        numbers = rows.tolist()
        read = self._marks.read(readers, table, numbers)
        for each, values in zip(self.gathered, read, strict=True):
            column = each.reader.column
            mark_overloads(values, column.unit, self._codes)
            if slipped:
                values[spoilt & np.isfinite(values)] = MARKED
            if column.unit_index is not None:
                each.reader.check_units(table[column.unit_index], numbers, values)
            for at in np.flatnonzero(values == UNREADABLE)[: NOTES_OF_A_KIND - len(each.unreadable)]:
                each.unreadable.append((numbers[at], as_text(table[column.index][at])))
            each.batches.append(values)
        self._count += int(np.any([np.isfinite(values) for values in read], axis=0).sum())
        self.rows.append(rows)
        self.times.append(times[kept])

    def _has_slipped(self, cells: list[Any]) -> bool:
        return any(kind_of(as_text(cell)) is Kind.NUMBER for cell in cells[self._columns.width :] if cell)

    def _rows_of_readings(
        self, batch: Rows, table: Sequence[Sequence[Any]], timed: NDArray[np.bool]
    ) -> NDArray[np.bool]:
        """Not footers, remarks, repeated headings, or another table further down."""
        for index in self._columns.counters:
            if index < self._layout.time:  # "Maximum, 10:05, 25.3" has its label where a reading has its number.
                timed &= [not (isinstance(cell, str) and cell.strip()[:3].isalpha()) for cell in table[index]]
        kept = timed.copy() if self._other_table is None else np.zeros_like(timed)
        for at in np.flatnonzero(~timed) if self._other_table is None else ():
            row = text_row(*batch[at])
            if tuple(row.cells) in self._repeats:
                continue
            if is_heading(row, self._layout.time) and self._opens_table(row[self._layout.time], row.kinds):
                self._other_table = row.number
                kept[at:] = False
                break
            if any(row.kind(column.index) is Kind.NUMBER for column in self._columns.candidates):
                template = _("Row {row} is not a reading with a readable time, and is left out: “{text}”.")
                self._note(template, row.number, text=" | ".join(row.cells))
        if self._other_table and not self._noted["other"] and (timed & ~kept).any():
            self._noted["other"] = 1
            template = _("Row {row} begins another table, with other headings. Nothing from there on is read.")
            self.notes.append(Note(template, row=self._other_table))
        return kept

    def _opens_table(self, heading: str, kinds: list[Kind]) -> bool:
        same = any(heading == row[self._layout.time] for row in self._columns.headings)
        return Kind.NUMBER not in kinds and (same or bool(vocabulary.TIME_HEADING.fullmatch(vocabulary.words(heading))))

    def _note(self, template: str, row: int, **parameters: str) -> None:
        self._noted[template] += 1
        if self._noted[template] <= NOTES_OF_A_KIND:
            self.notes.append(Note(template, row=row, **parameters))


def _columns_of(batch: Rows, width: int) -> list[tuple[Any, ...]]:
    even = (cells if len(cells) == width else (cells + [""] * width)[:width] for _number, cells in batch)
    return list(zip(*even, strict=True))
