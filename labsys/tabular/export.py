"""Writes a table for a spreadsheet. Text stays text: nothing that a user typed can become a formula."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain

Value = str | int | float | Decimal | datetime.date | None
Rows = Iterable[Sequence[Value]]

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]|[\t\r]")


def unescaped(text: str) -> str:
    """Without the apostrophe that keeps an exported text from being a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text


def to_csv(headings: Sequence[str], rows: Rows) -> bytes:
    """UTF-8 with the mark by which Excel knows it."""

    def cell(value: Value) -> Value:
        return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value

    written = io.StringIO()
    csv.writer(written).writerows(map(cell, row) for row in chain([headings], rows))
    return written.getvalue().encode("utf-8-sig")


def to_xlsx(headings: Sequence[str], rows: Rows) -> bytes:
    from xlsxwriter import Workbook

    written = io.BytesIO()
    with Workbook(written, {"constant_memory": True, "remove_timezone": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        day, moment = (book.add_format({"num_format": form}) for form in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm"))
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, len(headings) - 1, 22)
        for down, row in enumerate(chain([headings], rows)):
            for across, value in enumerate(row):
                if isinstance(value, str):
                    # In this mode XlsxWriter takes a text within <r> and </r> for its own markup.
                    text = f"{value} " if value.endswith("</r>") else value
                    sheet.write_string(down, across, text, None if down else bold)
                elif isinstance(value, datetime.date):
                    sheet.write_datetime(down, across, value, moment if isinstance(value, datetime.datetime) else day)
                elif value is not None:
                    sheet.write_number(down, across, float(value))
    return written.getvalue()


FORMATS = {
    "xlsx": (to_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "csv": (to_csv, "text/csv; charset=utf-8"),
}
