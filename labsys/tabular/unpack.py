"""A program: a workbook on standard input, its sheets pickled on standard output.

The library lays a sheet out as a full rectangle, so two cells far apart ask for gigabytes, and it ends its process when
they are refused. Hence a process of its own, with a ceiling on its memory.

With `--as-shown`, a cell holds what its reader sees wherever the stored value says less: 004711, 2.5%, 2 years,
01/2027, or the value of a merged cell in each of its rows. The library reads no number formats, so those come from
the workbook's own XML.
"""

import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MEMORY = 2**30
CELLS = 20_000_000
BATCH = 1_000
LOCKED, TOO_LARGE = 3, 4
AS_SHOWN = "--as-shown"
_RETOLD = {int, bool, time, timedelta}
_LITERAL = r'"[^"]*"|\\.|[-/ ]'
_PADDED = re.compile(rf"(?!#*0$)(?=.*0)#*(?:0|{_LITERAL}){{1,40}}")
_PERCENT = re.compile(r"[0#.,]+\\? ?%")
_WORDS = r'(?:"[^"]*"|\\.| )*'
_LABELLED = re.compile(rf'(?=.*["\\])({_WORDS})(?:General|[0#.,]+)({_WORDS})')
_MONTH = re.compile(r"(?:\[[^]]*\])?(?:m+\W+y+|y+\W+m+)", re.I)
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "17": "mmm-yy"}


@dataclass
class Appearance:
    """By row and column, from 0: the formats that matter, and the last row of each cell that is merged downwards."""

    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    merged: dict[int, dict[int, int]] = field(default_factory=dict)


def main() -> int:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    try:
        content = sys.stdin.buffer.read()
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        hidden = [sheet.name for sheet in listed if sheet.visible != SheetVisibleEnum.Visible]
        appearances = _appearances(content) if AS_SHOWN in sys.argv else None
        sheets, cells = {}, 0
        for name in (sheet.name for sheet in listed if sheet.name not in hidden):
            sheet = book.get_sheet_by_name(name)
            cells += sheet.height * sheet.width
            if cells > CELLS:
                return TOO_LARGE
            rows = _rows(sheet)
            if appearances is not None:
                appearance = appearances.get(name, Appearance())
                for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ():
                    appearance.merged.setdefault(top, {})[left] = bottom
                rows = _as_shown(rows, appearance)
            sheets[name] = list(_batches(rows))
    except PasswordError:
        return LOCKED
    except MemoryError:
        return TOO_LARGE
    pickle.dump((sheets, hidden), sys.stdout.buffer)
    return 0


def _batches(rows: Iterator[tuple[int, list[Any]]]) -> Iterator[bytes]:
    while batch := list(islice(rows, BATCH)):
        yield pickle.dumps(batch)


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, list[Any]]]:
    if not sheet.start:
        return
    margin = [""] * sheet.start[1]
    for number, filled in enumerate(sheet.iter_rows(), 1):
        cells: list[Any] = [*margin, *filled]
        if cells.count("") < len(cells):
            while cells[-1] == "":
                cells.pop()
            yield number, cells if _RETOLD.isdisjoint(map(type, cells)) else list(map(_plain, cells))


def _plain(cell: Any) -> Any:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int):
        return float(cell)
    if isinstance(cell, time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return cell


def _as_shown(rows: Iterator[tuple[int, list[Any]]], appearance: Appearance) -> Iterator[tuple[int, list[Any]]]:
    above: dict[int, tuple[int, Any]] = {}
    for number, cells in rows:
        for column, pattern in appearance.formats.get(number - 1, {}).items():
            if column < len(cells) and _MONTH.fullmatch(pattern):
                if isinstance(day := cells[column], date) and day.day == 1:
                    cells[column] = f"{day:%m/%Y}"
            elif column < len(cells) and isinstance(cells[column], float):
                cells[column] = _formatted(cells[column], pattern)
        above = {column: each for column, each in above.items() if each[0] >= number - 1}
        for column, (_bottom, value) in above.items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = value
        for column, bottom in appearance.merged.get(number - 1, {}).items():
            if column < len(cells):
                above[column] = bottom, cells[column]
        yield number, cells


def _formatted(value: float, pattern: str) -> str | float:
    """No digit is rounded away.

    >>> _formatted(4711.0, "000000"), _formatted(12345.0, '"SN-"00 00'), _formatted(0.025, "0%"), _formatted(1.5, "00")
    ('004711', 'SN-123 45', '2.5%', 1.5)
    """
    if _PERCENT.fullmatch(pattern):
        return f"{100 * value:.12g}%"
    if value < 0 or not value.is_integer() or not _PADDED.fullmatch(pattern):
        # A fourth decimal keeps 1.125 from being taken for thousands.
        figure = re.sub(r"(?<=\.\d{3})$", "0", f"{value:.15g}") if abs(value) >= 1 else f"{value:.15g}"
        found = _LABELLED.fullmatch(pattern)
        return re.sub(r'"|\\(.)', r"\1", f"{found[1]}{figure}{found[2]}").strip() if found else value
    parts = re.findall(f"0|{_LITERAL}", pattern)
    if "0" not in parts:
        return value
    places = parts.count("0")
    digits = f"{value:0{places}.0f}"
    first = len(digits) - places + 1
    filling = iter([digits[:first], *digits[first:]])
    return "".join(next(filling) if part == "0" else part.strip('"').removeprefix("\\") for part in parts)


def _appearances(content: bytes) -> dict[str, Appearance]:
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return dict(_of_ods(archive))
        return dict(_of_xlsx(archive)) if "xl/styles.xml" in archive.namelist() else {}


def _attribute(element: ElementTree.Element, name: str, default: str = "") -> str:
    """In whichever namespace."""
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), default)


def _of_xlsx(archive: zipfile.ZipFile) -> Iterator[tuple[str, Appearance]]:
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    known = {**_BUILT_IN_FORMATS, **own}
    used = (known.get(each.get("numFmtId", ""), "").partition(";")[0] for each in styles.iterfind("{*}cellXfs/*"))
    telling = (_PADDED, _PERCENT, _LABELLED, _MONTH)
    patterns = {str(n): each for n, each in enumerate(used) if any(its.fullmatch(each) for its in telling)}
    if not patterns:
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {each.get("Id"): "xl/" + each.get("Target", "").removeprefix("/").removeprefix("xl/") for each in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/*"):
        appearance, down = Appearance(), -1
        for _event, row in ElementTree.iterparse(archive.open(paths[_attribute(sheet, "id")])):
            if row.tag.endswith("}row"):
                down, across = int(row.get("r", down + 2)) - 1, -1
                for cell in row:
                    across = _column(cell.attrib["r"]) if cell.get("r") else across + 1
                    if len(cell) and (pattern := patterns.get(cell.get("s", "0"))):
                        appearance.formats.setdefault(down, {})[across] = pattern
                row.clear()
        yield sheet.get("name", ""), appearance


def _column(reference: str) -> int:
    return sum((ord(letter) - 64) * 26**n for n, letter in enumerate(reference.rstrip("0123456789")[::-1])) - 1


def _of_ods(archive: zipfile.ZipFile) -> Iterator[tuple[str, Appearance]]:
    """Each cell has its text beside its value, and that shows the format."""
    appearance, down = Appearance(), 0
    for _event, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag.endswith("}table"):
            yield _attribute(element, "name"), appearance
            appearance, down = Appearance(), 0
        elif element.tag.endswith("}table-row"):
            formats: dict[int, str] = {}
            across = 0
            for cell in element:
                repeats = int(_attribute(cell, "number-columns-repeated", "1"))
                if pattern := _format_in_ods(_attribute(cell, "value-type"), "".join(cell.itertext()).strip()):
                    formats |= dict.fromkeys(range(across, across + repeats), pattern)
                if spanned := _attribute(cell, "number-rows-spanned"):
                    appearance.merged.setdefault(down, {})[across] = down + int(spanned) - 1
                across += repeats
            repeats = int(_attribute(element, "number-rows-repeated", "1"))
            appearance.formats |= dict.fromkeys(range(down, down + repeats), formats) if formats else {}
            down += repeats
            element.clear()


def _format_in_ods(value_type: str, text: str) -> str:
    if value_type == "percentage":
        return "0%"
    if value_type == "float" and re.fullmatch(r"[^\d.,]*0[\d/ -]+|[A-Za-z]+[-/ ]?\d+", text):
        return re.sub(r"\d|(\D+)", lambda part: f'"{part[1]}"' if part[1] else "0", text)
    return ""


if __name__ == "__main__":
    sys.exit(main())
