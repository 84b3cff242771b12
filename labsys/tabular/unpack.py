"""A program: a workbook on standard input, its sheets pickled on standard output.

The library lays a sheet out as a full rectangle, so two cells far apart ask for gigabytes, and it ends its process when
they are refused. Hence a process of its own, with a ceiling on its memory.
"""

import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import time, timedelta
from itertools import islice
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MEMORY = 2**30
CELLS = 20_000_000
BATCH = 1_000
LOCKED, TOO_LARGE = 3, 4
_RETOLD = {int, bool, time, timedelta}


def main() -> int:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        names = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
        sheets, cells = {}, 0
        for name in names:
            sheet = book.get_sheet_by_name(name)
            cells += sheet.height * sheet.width
            if cells > CELLS:
                return TOO_LARGE
            sheets[name] = list(_batches(sheet))
    except PasswordError:
        return LOCKED
    except MemoryError:
        return TOO_LARGE
    pickle.dump(sheets, sys.stdout.buffer)
    return 0


def _batches(sheet: CalamineSheet) -> Iterator[bytes]:
    rows = _rows(sheet)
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


if __name__ == "__main__":
    sys.exit(main())
