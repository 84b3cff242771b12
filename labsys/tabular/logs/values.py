"""The cells of one column, turned into numbers a batch at a time."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from math import inf, nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labsys.tabular.errors import Ambiguous, Choice, TableError, _
from labsys.tabular.logs.cells import split_figure
from labsys.tabular.logs.columns import LogColumn
from labsys.tabular.logs.vocabulary import CLIMATE_UNITS, NO_VALUE, known_unit
from labsys.tabular.numbers import parse_number, plain
from labsys.tabular.options import DECIMALS
from labsys.tabular.tables import as_text

Floats = NDArray[np.float64]
BLANK, MARKED, UNREADABLE = nan, inf, -inf
"""How a cell without a number is held until the whole file is read."""

_MARKS = {"point": ".", "comma": ","}
_MAY_BE_THOUSANDS = re.compile(r"\D?([1-9][0-9]{0,2})[.,][0-9]{3}")
_LAST_MARK = re.compile(r"([.,])[0-9]+(?:[eE][-+]?[0-9]+)?$")
_SUFFIX = re.compile(r"(?<=\d)\D+$")


class Figures:
    def __init__(self, column: LogColumn) -> None:
        self.column = column
        self.decimal_marks: set[str] = set()

    def undecided(self, cells: Sequence[Any], separator: str) -> dict[str, str]:
        """Learns the decimal marks that these cells prove. Gives an example of each mark that they leave open."""
        joined = _joined(cells)
        wanted = {mark for mark in ".," if mark in joined} - self.decimal_marks
        examples: dict[str, str] = {}
        has_whole_numbers = False
        for cell in dict.fromkeys(cells) if wanted else ():
            if not isinstance(cell, str) or not (split := split_figure(cell.strip())):
                continue
            figure, unit = split
            last = _LAST_MARK.search(figure)
            has_whole_numbers |= not last
            if not last or last[1] not in wanted or figure.count(last[1]) > 1:
                continue
            grouped = _MAY_BE_THOUSANDS.fullmatch(figure)
            # No chamber is at 3,000 degrees, and no air at 1,000 %.
            if grouped and not ((unit or self.column.unit) in CLIMATE_UNITS and int(grouped[1]) >= 3):
                examples.setdefault(last[1], cell)
                continue
            self.decimal_marks.add(last[1])
            if wanted <= self.decimal_marks:
                break
        if "." in examples and (separator == "," or (separator != ";" and not has_whole_numbers and "," not in joined)):
            self.decimal_marks.add(".")
        return {mark: cell for mark, cell in examples.items() if mark not in self.decimal_marks}

    def read(self, cells: Sequence[Any], rows: Sequence[int], marks: set[str]) -> Floats:
        """Python's float() takes the plain cells at speed, and each that it refuses is looked at closely."""
        numbers: list[float] = []
        refused: dict[Any, float] = {}
        odd = []
        remaining = iter(self._plainly(cells, rows, marks))
        while len(numbers) < len(cells):
            try:
                numbers.extend(map(float, remaining))
            except (ValueError, TypeError):
                at = len(numbers)
                if cells[at] not in refused:
                    refused[cells[at]] = self._read_one(cells[at], rows[at], marks)
                numbers.append(refused[cells[at]])
                odd.append(at)
        values = np.fromiter(numbers, np.float64, len(numbers))
        spelt_out = ~np.isfinite(values)  # "NaN" and "inf"
        spelt_out[odd] = False
        values[spelt_out] = MARKED
        return values

    def _plainly(self, cells: Sequence[Any], rows: Sequence[int], marks: set[str]) -> Sequence[Any]:
        """Respelt so that float() either reads a cell rightly or refuses it."""
        try:
            written = "\0".join(cells) + "\0"
        except TypeError:
            return [None if isinstance(cell, str) else cell for cell in cells]
        text = written.replace("_", "?").replace("−", "-")
        if (suffix := _SUFFIX.search(cells[0][:64])) and (split := split_figure(cells[0].strip())) and split[1]:
            self._take_unit(split[1], rows[0])
            text = re.sub(rf"(?<=\d){re.escape(suffix[0])}\0", "\0", text)
        if "." not in marks:
            text = text.replace(".", "?")
        if "," in marks:
            text = text.replace(",", ".")
        parts = cells if text == written else text.split("\0")[:-1]
        return parts if len(parts) == len(cells) else [None] * len(cells)

    def check_units(self, cells: Sequence[Any], rows: Sequence[int], values: Floats) -> None:
        for position in np.flatnonzero(np.isfinite(values)).tolist():
            if text := as_text(cells[position]):
                self._take_unit(known_unit(text) or text, rows[position])

    def _read_one(self, cell: Any, row: int, marks: set[str]) -> float:
        if isinstance(cell, float):
            return cell
        text = as_text(cell).strip("\u200b\u200e\u200f")
        if not text:
            return BLANK
        if not (split := split_figure(text)):
            return MARKED if NO_VALUE.fullmatch(text) or NO_VALUE.fullmatch(text.split()[0]) else UNREADABLE
        figure, unit = split
        if unit:
            self._take_unit(unit, row)
        last = _LAST_MARK.search(figure)
        if last and last[1] not in marks and figure.count(last[1]) == 1:
            if not _MAY_BE_THOUSANDS.fullmatch(figure):
                return UNREADABLE
            figure = figure.replace(last[1], "")
        with suppress(ValueError):
            return float(figure.replace(",", ".").replace("−", "-"))
        with suppress(ValueError):
            return float(parse_number(figure))
        return UNREADABLE

    def _take_unit(self, unit: str, row: int) -> None:
        column = self.column
        if column.lone_k:
            column.unit, column.lone_k = unit, False
        if column.unit and unit != column.unit and {unit, column.unit} != {"%", "%RH"}:
            raise TableError(
                _("Row {row}: the unit of “{name}” changes from {first} to {second}. Split the file there."),
                row=row,
                name=column.name,
                first=column.unit,
                second=unit,
            )
        column.unit = column.unit or unit


class DecimalMarks:
    """Settles the decimal mark of each column: by its own figures, else by those of the other columns."""

    def __init__(self, chosen: str | None, separator: str) -> None:
        self._chosen = {_MARKS[chosen]} if chosen else None
        self._separator = separator
        self._proven: set[str] = set()

    def read(self, readers: list[Figures], batch: Sequence[Sequence[Any]], rows: Sequence[int]) -> list[Floats]:
        self.learn(readers, batch, rows)
        return [
            reader.read(batch[reader.column.index], rows, self._chosen or reader.decimal_marks or self._proven)
            for reader in readers
        ]

    def learn(self, readers: list[Figures], batch: Sequence[Sequence[Any]], rows: Sequence[int]) -> None:
        if self._chosen:
            return
        doubts = [(reader, reader.undecided(batch[reader.column.index], self._separator)) for reader in readers]
        self._proven.update(*(reader.decimal_marks for reader in readers))
        for reader, examples in doubts:
            if examples and not reader.decimal_marks and len(self._proven) != 1:
                mark, cell = next(iter(examples.items()))
                raise _question(mark, cell, rows[batch[reader.column.index].index(cell)])


def _joined(cells: Sequence[Any]) -> str:
    try:
        return "\n".join(cells)
    except TypeError:
        return "\n".join([cell for cell in cells if isinstance(cell, str)])


def _question(mark: str, cell: str, row: int) -> Ambiguous:
    figure = re.sub(r"[^\d.,]", "", cell)
    sign = "" if cell.strip()[0] in "+0123456789" else "-"
    meanings = {name: figure.replace(mark, "." if mark == own else "") for name, own in _MARKS.items()}
    return Ambiguous(
        "decimal",
        [Choice(name, DECIMALS[name], plain(Decimal(sign + meaning))) for name, meaning in meanings.items()],
        _("Row {row}: “{value}” may have a decimal mark or a thousands separator."),
        row=row,
        value=cell.strip(),
    )
