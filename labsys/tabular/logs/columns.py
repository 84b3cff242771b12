"""Which columns may be measured channels, what they are called, and in what units."""

import re
from dataclasses import dataclass
from itertools import pairwise

from labsys.tabular import limits
from labsys.tabular.errors import Note, TableError, _
from labsys.tabular.logs import vocabulary
from labsys.tabular.logs.cells import TIMES, Kind, number_in
from labsys.tabular.logs.layout import HEADING_ROWS, Layout, LogRow, is_heading
from labsys.tabular.logs.preamble import stated_unit
from labsys.tabular.logs.scales import scale_of
from labsys.tabular.logs.vocabulary import known_unit, split_unit, whole_or_scaled_unit, words


@dataclass
class LogColumn:
    index: int
    name: str
    unit: str
    unit_index: int | None = None
    """A neighbouring column that gives the unit of each reading."""
    lone_k: bool = False
    """Its unit rests on a K alone, which may as well be the type of a thermocouple."""
    thermocouple: bool = False


class Columns:
    def __init__(self, layout: Layout, separator: str) -> None:
        self._layout = layout
        widest = max(len(row.cells) for row in layout.sample)
        self._figures = [
            index for index in range(widest) if index not in layout.time_columns and self._holds_readings(index)
        ]
        block = self._heading_block()
        if separator == " ":  # A name of two words would shift all that follow it.
            block = [row for row in block if len(row.cells) == widest]
        # The time is usually ahead of the readings, and what is ahead of it counts or labels the rows.
        after = [index for index in self._figures if index > layout.time]
        self._time_row = next((row for row in block if is_heading(row, layout.time)), None)
        headings = [self._time_row[index] if self._time_row else "" for index in after]
        counted = all(each and vocabulary.COUNTER.fullmatch(words(each) or "-") for each in headings)
        self._readings = self._figures if counted else after
        self._units = next((row for row in block if self._gives_units(row, block)), None)
        self._statistics = next((row for row in block if self._gives_statistics(row)), None)
        others = [row for row in block if row is not self._units and row is not self._statistics]
        self._names = self._row_of_names(others) or self._statistics
        self._descriptions = [row for row in block if _is_labelled(row, vocabulary.DESCRIPTION)]
        self._subtitles = [row for row in block if self._is_subtitle(row)]
        shown = (self._names, self._units, self._statistics, self._time_row)
        self.headings = [row for row in reversed(block) if row in shown]
        self.width = max(self._width(widest, separator), max(layout.time_columns) + 1)
        self.notes: list[Note] = []
        self.counters: list[int] = []
        self.candidates = self._candidates()

    @property
    def time_heading(self) -> str:
        return " ".join(row[index] for row in self.headings for index in self._layout.time_columns)

    def _holds_readings(self, index: int) -> bool:
        return self._layout.usual_kind(index) is Kind.NUMBER or all(
            vocabulary.NO_VALUE.fullmatch(row[index]) for row in self._layout.sample[:5]
        )

    def _heading_block(self) -> list[LogRow]:
        """The rows above the readings that have something over most of them, nearest first."""
        block: list[LogRow] = []
        for row in reversed(self._layout.preamble[-2 * HEADING_ROWS :]):
            titled = len(self._figures) > 1 and not (len(row[0]) > 1 and known_unit(row[0]))
            filled = sum(bool(row[index]) for index in self._figures if index > 0 or not titled)
            labelled = _is_labelled(row, vocabulary.TIME) or (
                _is_labelled(row, vocabulary.UNIT_ROW) and "" in row.cells  # Of a few channels, each in its column.
            )
            if filled and (3 * filled >= len(self._figures) or labelled):
                block.append(row)
        return block[:HEADING_ROWS]

    def _gives_units(self, row: LogRow, block: list[LogRow]) -> bool:
        time = self._layout.time
        figures = [cell for cell, kind in zip(row.cells, row.kinds, strict=True) if kind is Kind.NUMBER]
        if not all(map(scale_of, figures)):
            return False
        if _is_labelled(row, vocabulary.UNIT_ROW):
            return True
        if figures and row[time] and ":" not in row[time]:  # Not "Resolution, 0.1 °C".
            return False
        cells = [row[index] for index in self._readings if row[index]]
        if not cells or 3 * sum(bool(whole_or_scaled_unit(cell)) for cell in cells) < len(cells):
            return False
        if self._time_row and row.number < self._time_row.number:  # Not "Probe type, K".
            return not row[time] and row.number == self._time_row.number - 1
        if row is not self._time_row and any(len(cell) > 1 for cell in cells):
            return True
        # "Time, A, C, F" has names, unless there are names above it.
        above = [other for other in block if 0 < row.number - other.number < 3]
        above = [other for other in above if not _is_labelled(other, vocabulary.UNIT_ROW)]
        return any(len(other.cells) >= len(row.cells) and not set(other.kinds) & set(TIMES) for other in above)

    def _gives_statistics(self, row: LogRow) -> bool:
        """Whether the row says Min, Max and the like, under names that it tells apart."""
        if self._time_row and row.number < self._time_row.number and any(self._time_row[i] for i in self._readings):
            return False  # It heads a summary.
        said = [words(row[index]) for index in self._readings if row[index]]
        return 2 * sum(bool(vocabulary.STATISTIC.fullmatch(each)) for each in said) > max(len(said), 2)

    def _row_of_names(self, rows: list[LogRow]) -> LogRow | None:
        rows = [row for row in rows if not any(kind in TIMES for kind in row.kinds)]
        later = [index for index in self._figures if index > self._layout.time + 1] or self._figures
        full = [row for row in rows if 2 * sum(bool(row[index]) for index in later) >= len(later)]
        timed = [row for row in full if any(vocabulary.TIME.search(words(cell)) for cell in row.cells)]
        keyed = [row for row in full if _is_labelled(row, vocabulary.CHANNEL_KEY)]
        keyed.sort(key=lambda row: sum(not row[index] for index in later))
        if self._statistics:  # One name may span Min and Max, and other rows above are the preamble.
            rows = [row for row in rows if abs(row.number - self._statistics.number) <= 2]
            full = [row for row in full if row in rows]
        worded = [row for row in rows if any(row.kind(index) is Kind.TEXT for index in self._figures)]
        return next(iter(timed or keyed or worded or full), None)

    def _is_subtitle(self, row: LogRow) -> bool:
        """A further line of the headings, such as "Temperature (°C)" under "Channel 1"."""
        if not self._names or row in (self._names, self._units) or Kind.NUMBER in row.kinds:
            return False
        below = row.number - self._names.number
        return below > 0 or (below == -1 and not row[self._layout.time])

    def _width(self, widest: int, separator: str) -> int:
        """Beyond it, a figure shows that its row has slipped."""
        headed = max((len(row.cells) for row in self.headings), default=0)
        sample = self._layout.sample
        longer = [row for row in sample if Kind.NUMBER in row.kinds[headed:]]
        if not headed or not separator:
            return max(widest, headed)
        if 10 * len(longer) <= len(sample) or len(longer) == 1 < len(sample):
            return headed
        if separator == "," and not any("." in row[index] for row in sample for index in self._figures):
            raise TableError(
                _(
                    "Row {row} has more cells than headings: the comma seems to be both the separator and the "
                    "decimal mark. Export the file with semicolons, or with decimal points."
                ),
                row=longer[0].number,
            )
        return widest

    def _candidates(self) -> list[LogColumn]:
        self._refuse_split_date()
        columns, left_out = [], []
        for index in range(self.width):
            if index in self._layout.time_columns:
                continue
            column = self._column(index)
            if self._layout.usual_kind(index) in TIMES:
                if column.unit in vocabulary.CLIMATE_UNITS:  # A spreadsheet has turned its figures into dates.
                    left_out.append(column.name)
                continue
            self._refuse_stacked(column)
            if self._is_counter(column):
                self.counters.append(index)
            elif not self._is_bookkeeping(column):
                columns.append(column)
            elif index in self._figures:
                left_out.append(column.name)
        if left_out:
            self.notes.append(Note(_("Not taken as measured channels: {names}."), names=", ".join(left_out)))
        columns = self._with_unit_columns(columns)
        measured = [column for column in columns if column.index in self._figures]
        limits.check_channels(len(measured))
        for position, column in enumerate(measured):
            if not column.unit:
                # The row of units has had its say on this column, and its other cells are about other channels.
                said = self._units if self._units and self._units[column.index] else None
                preamble = [row for row in self._layout.preamble if row is not said]
                column.unit = stated_unit(preamble, column.name, position, len(measured))
            if column.unit == "K" and column.unit_index is None:
                self._weigh_k(column)
        return columns

    def _weigh_k(self, column: LogColumn) -> None:
        said = " ".join(row[column.index] for row in (*self.headings, *self._subtitles))
        labelled = self._units and self._units[column.index] and _is_labelled(self._units, vocabulary.UNIT_ROW)
        column.lone_k = not (labelled or vocabulary.KELVIN.search(said))
        beside = [self._names[index] for index in self._figures if self._names]
        beside += [f"({self._units[index]})" for index in self._figures if self._units]
        column.thermocouple = bool(
            vocabulary.THERMOCOUPLE.search(words(said)) or any(map(vocabulary.OTHER_TYPES.search, beside))
        )

    def _column(self, index: int) -> LogColumn:
        if self._time_row and self._time_row[index] in ("ms", "sec") and index == self._layout.time + 1:
            return LogColumn(index, self._time_row[index], "")
        name, unit = split_unit(self._heading(index))
        if self._units and (written := self._spanning(self._units, index)):
            if known_unit(written):
                unit = known_unit(written)
            elif split_unit(written)[1]:
                name, unit = name or split_unit(written)[0], split_unit(written)[1]
            elif not self._names or vocabulary.is_about_time(written):
                name = name or written
            elif self._may_be_unit(written) and index > self._layout.time:
                unit = unit or written.strip("[]()-")
        for row in self._subtitles:
            if not unit and len(row[index]) > 1:
                unit = split_unit(row[index])[1]
        described = next((row[index] for row in self._descriptions if row[index] and row is not self._names), "")
        name = f"{name} {described}".strip()
        return LogColumn(index, f"{name} {self._statistic(index, name)}".strip(), unit)

    def _may_be_unit(self, written: str) -> bool:
        longest = 40 if self._units and _is_labelled(self._units, vocabulary.UNIT_ROW) else 10
        return len(written) <= longest and not re.search(r"^\d|\d\d", written)

    def _heading(self, index: int) -> str:
        return self._spanning(self._names, index) if self._names else ""

    def _spanning(self, row: LogRow, index: int) -> str:
        """Gives the cell over a column. A merged one is written only over the first of a channel's statistics."""
        unnamed = self._names and self._statistics and self._statistics[index] and not self._names[index]
        return (
            self._spanning(row, index - 1) if unnamed and not row[index] and index - 1 in self._figures else row[index]
        )

    def _statistic(self, index: int, name: str) -> str:
        """Min or Max, unless the name says so; any other statistic only where two columns share a name."""
        written = self._statistics[index] if self._statistics else ""
        found = vocabulary.STATISTIC.fullmatch(words(written))
        if not found or found[0] in words(name).split():
            return ""
        return written if found[1] or sum(self._heading(i) == self._heading(index) for i in self._figures) > 1 else ""

    def _numbers(self, index: int) -> list[float]:
        return [number for row in self._layout.sample if (number := number_in(row[index])) is not None]

    def _is_counter(self, column: LogColumn) -> bool:
        if column.unit in vocabulary.CLIMATE_UNITS or column.index not in self._figures:
            return False
        said = words(column.name)
        leading = column.index < self._layout.time and not column.unit
        named = bool(column.name) and vocabulary.COUNTER.fullmatch(said) is not None
        if not (leading or named):
            return False
        numbers = self._numbers(column.index)
        steps = [abs(later - earlier) for earlier, later in pairwise(numbers)]
        counts = 2 * steps.count(1) >= len(steps)
        return all(number.is_integer() for number in numbers) and (counts or (leading and named))

    def _is_bookkeeping(self, column: LogColumn) -> bool:
        """A name alone never drops figures that vary as readings do."""
        said = words(column.name)
        timed = vocabulary.is_about_time(column.name) and not vocabulary.QUANTITY.match(said)
        if timed and (not column.unit or vocabulary.is_time_unit(column.unit)):
            times = self._numbers(column.index)
            return times == sorted(times) or all(time.is_integer() or 0 <= time < 1 for time in times)
        if self._is_setting(column):
            return True
        if not vocabulary.STATUS.search(said):
            return False
        numbers = set(self._numbers(column.index))
        if column.unit:
            return len(numbers) <= 1 and re.search(r"alarm|limit|threshold|grenzwert", said) is not None
        return len(numbers) <= 1 or all(number.is_integer() for number in numbers)

    def _is_setting(self, column: LogColumn) -> bool:
        """Whether a column holds a setting, a count, or the number of a logger or a batch."""
        if column.index not in self._figures or len(self._figures) == 1:
            return False
        said, leading = words(column.name), column.index not in self._readings
        if column.unit:  # A range in °C may be the span of a logger's readings.
            ranged = column.unit not in vocabulary.CLIMATE_UNITS and vocabulary.SETTING.fullmatch(said)
            return bool(ranged) and len(set(self._numbers(column.index))) == 1
        setting, device = vocabulary.SETTING.fullmatch(said), vocabulary.DEVICE.fullmatch(said)
        tally = vocabulary.TALLY.search(said)
        if not (setting or device or tally or leading) or self._has_unit_beside(column.index):
            return False
        numbers = set(self._numbers(column.index))
        if setting:
            return len(numbers) <= max(1, min(5, len(self._layout.sample) // 2))
        numbered = len(numbers) == 1 or bool(device and " " in said)
        return all(number.is_integer() for number in numbers) and (bool(tally) or numbered)

    def _has_unit_beside(self, index: int) -> bool:
        first = self._layout.sample[0]
        return len(first[index + 1]) > 1 and known_unit(first[index + 1]) in vocabulary.CLIMATE_UNITS

    def _refuse_split_date(self) -> None:
        """The day of the month must not pass for the days that have elapsed."""
        for row in self.headings if self._layout.numeric else ():
            if {"year", "month"} <= set(map(words, row.cells)) and vocabulary.is_time_unit(row[self._layout.time]):
                template = _("Row {row}: the year, month and day have a column each. Export the date in one column.")
                raise TableError(template, row=row.number)

    def _refuse_stacked(self, column: LogColumn) -> None:
        sample = self._layout.sample
        if column.unit or not vocabulary.CHANNEL_KEY.fullmatch(words(column.name)) or len(self._figures) == 0:
            return
        keys = {row[column.index] for row in sample}
        # In the last column, a bare "Sensor" may head the readings.
        placed = self._figures[-1] != column.index or (
            len(self._figures) > 1 and bool(vocabulary.DEVICE.fullmatch(words(column.name)))
        )
        is_key = placed and not any(re.fullmatch(r"-?\d+[.,]\d+", key) for key in keys)
        if is_key and 1 < len(keys - {""}) <= len(sample) / 2:
            raise TableError(
                _("The column “{name}” puts several channels under one another. Export one column for each."),
                name=column.name,
            )

    def _with_unit_columns(self, columns: list[LogColumn]) -> list[LogColumn]:
        by_index = {column.index: column for column in columns}
        for column in columns:
            cells = [row[column.index] for row in self._layout.sample if row[column.index]]
            said = words(column.name)
            named = vocabulary.UNIT_COLUMN.search(said)
            if column.index in self._figures or not cells or not (named or all(map(known_unit, cells[:10]))):
                continue
            del by_index[column.index]
            # A lone letter may be a thermocouple's type or a flag, and never overrules a heading.
            lettered = not named and len(cells[0]) == 1 and cells[0].isalpha()
            if lettered and (not vocabulary.LETTER_COLUMN.fullmatch(said) or self._holds_flags(column.index)):
                continue
            unit = known_unit(cells[0]) or cells[0]
            for index in (column.index - 1, column.index + 1):
                owner = by_index.get(index) if index in self._figures else None
                if owner and owner.unit_index is None and not (lettered and owner.unit not in ("", unit)):
                    owner.unit, owner.unit_index = unit, column.index
                    break
        return [column for column in by_index.values() if not vocabulary.REMARK.fullmatch(words(column.name))]

    def _holds_flags(self, index: int) -> bool:
        """An F means false if it turns into T, or has another such letter beside it."""
        sample = self._layout.sample
        return any(row[index] == "T" for row in sample) or any(sample[0][index + by] in ("T", "F") for by in (-1, 1))


def _is_labelled(row: LogRow, label: re.Pattern[str]) -> bool:
    return label.fullmatch(words(next(filter(None, row.cells)))) is not None
