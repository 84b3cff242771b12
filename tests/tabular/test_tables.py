import io
from datetime import date, datetime

import pytest
import xlsxwriter
from odf import opendocument, table, text

from labsys.tabular.errors import Ambiguous, TableError
from labsys.tabular.options import Options
from labsys.tabular.tables import read_table
from tests.tabular.saving import WORKBOOKS


def rows(content, **options):
    return list(read_table(content.encode() if isinstance(content, str) else content, Options(**options)).rows)


def test_text_stays_text_and_rows_keep_their_numbers():
    content = 'Serial;Note;Range\r\n\r\n007; "two\r\nlines; ""quoted""";1,5\r\n;;\r\n1E5;;2,5;\r\n'
    assert rows(content) == [
        (1, ["Serial", "Note", "Range"]),
        (3, ["007", 'two\nlines; "quoted"', "1,5"]),
        (6, ["1E5", None, "2,5"]),
    ]


@pytest.mark.parametrize(
    ("content", "last"),
    [
        ("a,b\nx,one;two\ny,three;four\n", ["y", "three;four"]),
        ("a;b\n1,5;Novak, Jan\n2,5;Svoboda, Eva\n", ["2,5", "Svoboda, Eva"]),
        ("a, b\nGauge 1, 5\nGauge 2, 6\n", ["Gauge 2", "6"]),
        ("sep=;\na,b;c\n", ["a,b", "c"]),
        ("Name\nGauge 1\nGauge 2\nGauge 3\n", ["Gauge 3"]),
        ('a,b\n"stray,1\npipe 2",2x"\nlast,3\n', ["last", "3"]),
    ],
)
def test_finds_the_separator(content, last):
    assert rows(content)[-1][1] == last


def test_asks_for_a_code_page_that_changes_the_words():
    content = "Name;Town\nDvořák;Třebíč\n".encode("cp1250")
    with pytest.raises(Ambiguous, match="Row 2") as raised:
        rows(content)
    examples = {choice.value: choice.example for choice in raised.value.choices}
    assert (raised.value.option, examples["windows-1250"]) == ("encoding", "Dvořák, Třebíč")
    assert rows(content, encoding="windows-1250")[1] == (2, ["Dvořák", "Třebíč"])
    assert rows("Müller;20 °C".encode("cp1252")) == [(1, ["Müller", "20 °C"])]


def test_a_stray_byte_spoils_only_its_own_cell():
    assert rows("Dvořák;".encode() + b"caf\xe9") == [(1, ["Dvořák", "caf\ufffd"])]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_workbooks_give_typed_cells_of_the_chosen_sheet(save):
    moment = datetime(2025, 3, 4, 5, 6, 7)
    content = save(Empty=[], First=[[], [], [None, "007", 12], [None, date(2025, 3, 4), moment]], Second=[["x"]])
    read = read_table(content)
    assert read.sheets == ["First", "Second"]
    assert list(read.rows) == [(3, [None, "007", 12.0]), (4, [None, date(2025, 3, 4), moment])]
    assert rows(content, sheet="Second") == [(1, ["x"])]


def test_a_workbook_that_claims_a_huge_range_is_refused():
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "near")
        sheet.write("XFD100000", "far")
    with pytest.raises(TableError, match=r"limit of \d+ cells"):
        rows(saved.getvalue())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \r\n", "empty"),
        (b"%PDF-1.7\n", "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"<html><table>", "web page"),
    ],
)
def test_says_why_a_file_is_no_table(content, cause):
    with pytest.raises(TableError, match=cause):
        rows(content)


def test_an_xlsx_gives_padded_numbers_percentages_and_merged_cells_as_shown():
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        book.add_worksheet("Cover").write("A1", 1)
        sheet = book.add_worksheet("List")
        sheet.merge_range("B2:B3", "Acme")
        for place, value, form in (
            ("C2", 4711, "000000"),
            ("C3", 12, '"SN-"0000'),
            ("C4", 0.025, "0%"),
            ("D4", 7, "0"),
        ):
            sheet.write(place, value, book.add_format({"num_format": form}))
        book.add_worksheet("Old").hide()
    assert rows(saved.getvalue(), sheet="List") == [
        (2, [None, "Acme", "004711"]),
        (3, [None, "Acme", "SN-0012"]),
        (4, [None, None, "2.5%", 7.0]),
    ]
    assert read_table(saved.getvalue()).left_out == ["List", "Old"]


def test_an_ods_gives_padded_numbers_and_merged_cells_as_shown():
    saved, book, sheet = io.BytesIO(), opendocument.OpenDocumentSpreadsheet(), table.Table(name="List")
    sheet.addElement(table.TableRow(numberrowsrepeated=2))
    merged = table.TableCell(valuetype="string", numberrowsspanned=2)
    merged.addElement(text.P(text="Acme"))
    for first, value, shown in ((merged, 4711, "004711"), (table.CoveredTableCell(), 0.5, "0.50")):
        row, cell = table.TableRow(), table.TableCell(valuetype="float", value=value)
        cell.addElement(text.P(text=shown))
        row.addElement(first)
        row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(saved)
    assert [cells for _number, cells in rows(saved.getvalue())] == [["Acme", "004711"], ["Acme", 0.5]]


def test_the_lines_of_a_long_quoted_cell_are_one_cell_and_do_not_sway_the_separator():
    note = "a;b\n" * 300 + "c"
    assert rows(f'Name,Note\nGauge,"{note}"\n')[1:] == [(2, ["Gauge", note])]
