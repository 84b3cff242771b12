"""Rows of cells, saved as spreadsheets save them."""

import io
from datetime import date, datetime, time

import xlsxwriter
import xlwt
from odf import opendocument, table, text

FORMATS = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", time: "hh:mm:ss"}


def _cells(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None)


def xlsx(**sheets):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        formats = {kind: book.add_format({"num_format": pattern}) for kind, pattern in FORMATS.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, c, cell in _cells(rows):
                sheet.write(r, c, cell, formats.get(type(cell)))
    return saved.getvalue()


def xls(**sheets):
    saved, book = io.BytesIO(), xlwt.Workbook()
    styles = {kind: xlwt.easyxf(num_format_str=pattern) for kind, pattern in FORMATS.items()}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, c, cell in _cells(rows):
            sheet.write(r, c, cell, styles.get(type(cell), xlwt.Style.default_style))
    book.save(saved)
    return saved.getvalue()


def ods(**sheets):
    saved, book = io.BytesIO(), opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for cell in row or [None]:
                line.addElement(_ods_cell(cell))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(saved)
    return saved.getvalue()


def _ods_cell(cell):
    if cell is None:
        return table.TableCell()
    if isinstance(cell, date):
        return table.TableCell(valuetype="date", datevalue=cell.isoformat())
    if isinstance(cell, time):
        return table.TableCell(valuetype="time", timevalue=cell.strftime("PT%HH%MM%SS"))
    if not isinstance(cell, str):
        return table.TableCell(valuetype="float", value=cell)
    made = table.TableCell(valuetype="string")
    made.addElement(text.P(text=cell))
    return made


WORKBOOKS = [xlsx, xls, ods]
