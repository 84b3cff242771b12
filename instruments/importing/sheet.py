"""A register's file as rows under headings, each column with its meaning."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice

from django.utils.translation import gettext as _

from instruments.importing import cells
from instruments.register import columns
from labsys.core.documents import Document
from labsys.core.errors import Invalid
from labsys.tabular.options import Options
from labsys.tabular.tables import Cell, read_table
from labsys.tabular.workbooks import may_lose_percent, may_lose_zeros

MAX_ROWS = 100_000
MAX_COLUMNS = 200
HEADING_WITHIN = 20
MAX_HEADING_LENGTH = 200
OPTIONS = ("sheet", "encoding", "separator", "decimal", "date_order")
_COUNTED = "items|instruments|gau?ges|tools|rows|records|customers|pcs|ks|kusu|meridel|pristroju|polozek|zakazniku"
_COUNT = rf"(?:\d[\d ]*)?(?:{_COUNTED}|kc|czk|eur|usd)?"
_TOTAL = re.compile(rf"(?:(?:grand |sub ?)?totals?|sum|count|celkem|(?:mezi)?soucet|pocet)(?: {_COUNT}){{0,3}}")
_NAMING = ("customer", "name", "serial_number", "asset_number")

Row = list[Cell]


@dataclass
class Sheet:
    sheets: list[str]
    sheets_left_out: list[str]
    headings: list[str]
    meanings: list[str]
    # How many columns the row of headings spans.
    headed: int
    may_lose_zeros: bool
    may_lose_percent: bool
    rows: list[tuple[int, Row]] = field(default_factory=list)
    # The rows that hold no record, each with the reason.
    skipped: list[tuple[int, str]] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)

    def all_of(self, row: Row, meaning: str) -> list[tuple[str, Cell]]:
        """The row's cells of that meaning that hold anything, each with its heading."""
        found = zip(self.headings, self.meanings, row, strict=False)
        return [(heading, cell) for heading, its, cell in found if its == meaning and cell is not None]

    def of(self, row: Row) -> dict[str, Cell]:
        return {meaning: cell for meaning, cell in zip(self.meanings, row, strict=False) if cell is not None}

    def column(self, meaning: str) -> Iterator[Cell]:
        if meaning in self.meanings:
            index = self.meanings.index(meaning)
            yield from (row[index] for _number, row in self.rows if index < len(row))

    def notes(self, row: Row, *meanings: str) -> str:
        """The row's notes and its cells of these meanings, each after its heading unless that only says "notes"."""
        pairs = [pair for meaning in (columns.NOTES, *meanings) for pair in self.all_of(row, meaning)]
        return "\n".join(("" if head in self._own_notes else f"{head}: ") + cells.text(cell) for head, cell in pairs)

    @cached_property
    def _own_notes(self) -> set[str]:
        return {heading for heading in self.headings if columns.known(heading) == columns.NOTES}

    @cached_property
    def has_instruments(self) -> bool:
        return bool(set(self.meanings) - {*columns.OF_CUSTOMER, *columns.OF_EITHER})

    @cached_property
    def is_export(self) -> bool:
        return columns.is_export([columns.known(heading) for heading in self.headings])

    def check(self) -> None:
        for meaning, count in Counter(self.meanings).items():
            if count > 1 and meaning not in columns.JOINED:
                label = columns.MEANINGS[meaning][0]
                raise Invalid.at("", _("Several columns are matched to “%(meaning)s”.") % {"meaning": label})
        if self.has_instruments and not {"serial_number", "asset_number"} & set(self.meanings):
            message = _(
                "Match a column to the serial number or to the asset number. "
                "In a list of customers, match their names to the customer."
            )
            raise Invalid.at("", message)


def read(content: bytes, choices: Document) -> Sheet:
    """Raises the reader's `TableError`, or `Invalid`."""
    table = read_table(content, Options(**{name: choices.get(name) for name in OPTIONS}))
    rows = _within_limits(table.rows)
    if not (first := list(islice(rows, HEADING_WITHIN))):
        raise Invalid.at("", _("The file is empty."))
    at = _place_of_headings([row for _number, row in first])
    heading_row, body = first[at][1], list(chain(first[at + 1 :], rows))
    if len(body) > MAX_ROWS:
        raise _too_large()
    width = max(len(row) for _number, row in (first[at], *body))
    headings = [_heading(cell) for cell in [*heading_row, *[None] * width][:width]]
    headings = [heading or _("Column %(number)d") % {"number": n} for n, heading in enumerate(headings, 1)]
    chosen = choices.get("columns", {})
    # A frequency in hertz is no interval.
    hertz = {n for _number, row in (first[at], *body[:50]) for n, cell in enumerate(row) if "Hz" in _heading(cell)}
    named = ["" if n in hertz and "freq" in heading.lower() else heading for n, heading in enumerate(headings)]
    meanings = [chosen.get(str(n), usual) for n, usual in enumerate(columns.proposed_meanings(named), 1)]
    losses = may_lose_zeros(content), may_lose_percent(content)
    sheet = Sheet(table.sheets, table.left_out, headings, meanings, len(heading_row), *losses)
    sheet.units = {its: columns.unit_in(heading) for heading, its in zip(headings, meanings, strict=True)}
    sheet.skipped = [(number, _("It stands above the headings.")) for number, _row in first[:at]]
    for number, written in body:
        row = written if sheet.is_export else _without_stand_ins(written, meanings)
        if written == heading_row:
            sheet.skipped.append((number, _("It repeats the headings.")))
        elif sheet.is_export:
            sheet.rows.append((number, row))
        elif all(cell is None for cell in row):
            sheet.skipped.append((number, _("It holds no values.")))
        elif number == body[0][0] and (units := _units_in(sheet, row)):
            sheet.units |= units
            sheet.skipped.append((number, _("It gives the columns' units.")))
        elif (number == body[-1][0] or "name" in meanings) and _is_total(row, sheet):
            sheet.skipped.append((number, _("It is a total.")))
        else:
            sheet.rows.append((number, row))
    if choices.get("customer_above") and "customer" in meanings:
        _fill_down(sheet, meanings.index("customer"))
    return sheet


def _too_large() -> Invalid:
    return Invalid.at("", _("The table is over the limit of 100,000 rows or 200 columns."))


def _within_limits(rows: Iterator[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
    """Stops at the first row that is one too many, or too wide."""
    for count, (number, row) in enumerate(rows):
        if count > MAX_ROWS + HEADING_WITHIN or len(row) > MAX_COLUMNS:
            raise _too_large()
        yield number, row


def _heading(cell: Cell) -> str:
    return " ".join(cells.text(cell)[:MAX_HEADING_LENGTH].split())


def _place_of_headings(rows: list[Row]) -> int:
    """A title may stand above them. They are the first row that names the most known columns, or else the widest."""
    known = [sum(bool(columns.known(_heading(cell))) for cell in row) for row in rows]
    scores = known if any(known) else [len(row) for row in rows]
    return scores.index(max(scores))


def _without_stand_ins(row: Row, meanings: list[str]) -> Row:
    """Or all instruments with a dash for their serial number would be one. Notes stay as they are written."""
    found = zip(meanings, row, strict=False)
    return [None if meaning != columns.NOTES and cells.is_stand_in(cell) else cell for meaning, cell in found]


def _units_in(sheet: Sheet, row: Row) -> dict[str, str]:
    """By meaning, if the row names no record and has words in place of its figures."""
    found = zip(sheet.meanings, sheet.headings, map(_heading, row), strict=False)
    given = {meaning: text for meaning, heading, text in found if text not in ("", heading)}
    if any(not re.fullmatch(r"[(\[].*[)\]]", given[meaning]) for meaning in _NAMING if meaning in given):
        return {}
    units = {
        meaning: text.strip("()[] ")
        for meaning, text in given.items()
        if meaning in (*columns.MEASURED, *columns.DATES)
    }
    return {} if any(re.search(r"(?<![mH])\d", unit) for unit in units.values()) else units


def _is_total(row: Row, sheet: Sheet) -> bool:
    """A word for it and only counts besides, since a customer may be called Total."""
    first, *others = (cell for cell in row if cell is not None)
    words = columns.simplified(_heading(first))
    # As "Acme Total", which a spreadsheet puts below each customer's rows.
    of_group = (
        sheet.has_instruments
        and _TOTAL.fullmatch(words.rpartition(" ")[2])
        and sheet.of(row).keys().isdisjoint(_NAMING[1:])
    )
    if not (of_group or _TOTAL.fullmatch(words)):
        return False
    return all(re.fullmatch(_COUNT, columns.simplified(_heading(cell))) for cell in others)


def _fill_down(sheet: Sheet, index: int) -> None:
    above = None
    for _number, row in sheet.rows:
        row += [None] * (index + 1 - len(row))
        above = row[index] = above if row[index] is None else row[index]
