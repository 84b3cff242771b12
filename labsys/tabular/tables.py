"""Any ordinary table, told by its content and never by its name."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from labsys.tabular import limits
from labsys.tabular.delimited import Text
from labsys.tabular.errors import Ambiguous, Choice, TableError, _
from labsys.tabular.options import Options
from labsys.tabular.workbooks import Sheet, is_workbook, read_sheets

Cell = str | float | date | datetime | None
Source = Text | Sheet
"""Gives each row that holds anything, with its number. Its cells are untrimmed, and an empty one is ""."""


@dataclass(frozen=True)
class Table:
    source: Source
    sheets: list[str]
    """The sheets of a workbook that hold anything. A text file has none."""

    @property
    def left_out(self) -> list[str]:
        """The workbook's other sheets, also the hidden ones."""
        hidden = self.source.hidden_beside if isinstance(self.source, Sheet) else []
        return [name for name in (*self.sheets, *hidden) if name != self.source.name]

    @property
    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Each row that holds anything, with its number in the file. Text stays text, trimmed; rows may be short."""
        for number, raw in self.source:
            cells = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in raw]
            while cells and cells[-1] is None:
                cells.pop()
            if cells:
                yield number, cells


def read_table(content: bytes, options: Options = Options()) -> Table:
    """Of a workbook, the chosen sheet or else the first, with padded numbers and merged cells as they are shown."""
    sources = open_sources(content, options, as_shown=True)
    return Table(chosen_sources(sources, options)[0], [source.name for source in sources if source.name])


def open_sources(
    content: bytes, options: Options, largest: int = limits.UPLOAD, *, as_shown: bool = False
) -> list[Source]:
    options.check()
    limits.check_size(len(content), largest)
    sources: list[Source] = (
        [*read_sheets(content, as_shown=as_shown)] if is_workbook(content) else [Text(content, options)]
    )
    if not any(next(iter(source), None) for source in sources):
        raise TableError(_("The file is empty."))
    return sources


def chosen_sources(sources: list[Source], options: Options) -> list[Source]:
    if not options.sheet or isinstance(sources[0], Text):
        return sources
    if chosen := [source for source in sources if source.name == options.sheet]:
        return chosen
    choices = [sheet_choice(source, next(iter(source))[1]) for source in sources]
    raise Ambiguous("sheet", choices, _("The workbook has nothing in a sheet named “{sheet}”."), sheet=options.sheet)


def sheet_choice(source: Source, cells: list) -> Choice:
    return Choice(source.name, source.name, ", ".join(filter(None, map(as_text, cells[:6]))))


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell).strip()
