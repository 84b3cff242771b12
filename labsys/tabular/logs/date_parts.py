"""A table with a column each for year, month and day, or for hour and minute, presented with dates and clocks."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

from labsys.tabular.logs.cells import Kind, number_in
from labsys.tabular.logs.layout import LogRow, Rewritten, RowSource
from labsys.tabular.logs.vocabulary import DATE, words
from labsys.tabular.tables import as_text

_DATE_PARTS = (
    re.compile(r"year|yr|yyyy|yy|jahr|rok|annee|ano|anno|jaar|年"),
    re.compile(r"month|mon?|mm|monat|mesic|mois|mes|mese|maand|miesiac|月"),
    re.compile(r"day|dy|dd|tag|den|jour|dia|giorno|dag|dzien|日"),
)
_CLOCK_PARTS = (
    re.compile(r"hours?|hr|hh|stunde|hodina|heure|hora|ora|uur|godzina|時"),
    re.compile(r"minutes?|min?|mn|mm|minut[ao]|minuut|分"),
    re.compile(r"seconds?|se[ck]|ss|sekund[ae]|second[eo]|segundo|秒"),
)


def with_parts_joined(source: RowSource, head: list[LogRow]) -> RowSource:
    """Gives the source itself, unless a row of headings among its first rows names such parts."""
    for row in (row for row in head if len(row.cells) > 3 and Kind.NUMBER not in row.kinds):
        said = [words(cell) for cell in row.cells]
        date = _date_columns(said)
        whole = [at for at, heading in enumerate(said) if DATE.search(heading)]
        clock = _clock_columns(said, max(date or whole) + 1) if date or whole else []
        if not date and len(clock) < 2:
            continue
        below = [each for each in head if each.number > row.number and each.has_reading]
        if any(Kind.STAMP in each.kinds for each in below[:1]):  # The parts only repeat it.
            return source
        # Not 930, or 9.5, for half past nine.
        if any((number_in(each[at]) or 0) not in range(25) for each in below for at in clock[:1]):
            clock = []
        return JoinedTable(source, row.number, date, clock) if date or clock else source
    return source


def _date_columns(headings: list[str]) -> list[int]:
    """Finds year, month and day side by side, in any order."""
    for start in range(len(headings) - 2):
        found = [[at for at in range(start, start + 3) if part.fullmatch(headings[at])] for part in _DATE_PARTS]
        if all(found):
            return [columns[0] for columns in found]
    return []


def _clock_columns(headings: list[str], start: int) -> list[int]:
    """Finds the hour at `start`, and any minute and second straight after it."""
    following = takewhile(lambda heading: heading != "min" or "max" not in headings, headings[start:])
    named = (part.fullmatch(heading) for part, heading in zip(_CLOCK_PARTS, following, strict=False))
    return [at for at, _found in enumerate(takewhile(bool, named), start)]


class JoinedTable(Rewritten):
    """Yields the date and the clock each in the last of its columns, and empties the others."""

    def __init__(self, source: RowSource, heading: int, date: list[int], clock: list[int]) -> None:
        self._source, self._heading, self._date, self._clock = source, heading, date, clock
        self.name, self.separator = source.name, source.separator

    def __iter__(self) -> Iterator[tuple[int, list[Any]]]:
        last = max(self._date + self._clock)
        for number, cells in self._source:
            yield number, self._joined(list(cells)) if number >= self._heading and len(cells) > last else cells

    def _joined(self, cells: list[Any]) -> list[Any]:
        date, clock = ([as_text(cells[at]) for at in columns] for columns in (self._date, self._clock))
        for at in self._date + self._clock:
            cells[at] = ""
        if date:
            cells[max(self._date)] = _date(*date)
        if clock:
            cells[self._clock[-1]] = _clock(*clock)
        return cells


def _date(year: str, month: str, day: str) -> str:
    if _DATE_PARTS[0].fullmatch(words(year)):
        return "Date"
    if len(year) == 2 and year.isdecimal():
        year = f"{20 if int(year) < 70 else 19}{year}"
    return f"{year}-{month}-{day}" if year or month or day else ""


def _clock(hour: str, minute: str = "0", second: str = "0") -> str:
    if _CLOCK_PARTS[0].fullmatch(words(hour)):
        return "Time"
    return hour if ":" in hour or not hour else f"{hour}:{minute}:{second}"
