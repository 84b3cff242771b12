"""The same data, saved in every form, gives the same result."""

from datetime import datetime, timedelta
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labsys.tabular.errors import TableError
from labsys.tabular.logs import read_log
from labsys.tabular.options import Options
from tests.tabular.saving import WORKBOOKS

START = datetime(2025, 1, 19, 23, 58)
TIMES = [START + timedelta(minutes=n) for n in range(5)]
NAMES, UNITS = ["Dveře", "Střed", "Vlhkost", "Pec"], ["°C", "°F", "%RH", "K"]
VALUES = [
    [-20.125, 68.0, 45.5, 1273.15],
    [-20.25, None, 45.0, 1273.2],
    [-0.5, 68.25, 46.125, 1274.0],
    ["BURNOUT", 68.5, 47.5, 9.9e37],
    [0.0, 69.0, 48.25, None],
]
EXPECTED = np.array([[np.nan if cell in (None, "BURNOUT", 9.9e37) else cell for cell in row] for row in VALUES])
WRITTEN_TIMES = {
    "iso": (["Time"], lambda t: [t.isoformat()]),
    "two columns": (["Datum", "Čas"], lambda t: [f"{t.day}. {t.month}. {t.year}", f"{t:%H:%M}"]),
    "twelve hours": (["Date Time"], lambda t: [f"{t:%m/%d/%y %I:%M:%S %p}"]),
    "time first": (["Time"], lambda t: [f"{t:%H:%M:%S %d-%b-%Y}"]),
    "serial": (["Time"], lambda t: [round((t - datetime(1899, 12, 30)) / timedelta(1), 6)]),
    "seconds": (["Elapsed (s)"], lambda t: [(t - START).seconds]),
    "stopwatch": (["Time"], lambda t: [str(t - START)]),
    "time of day": (["Time"], lambda t: [f"{t:%H:%M:%S}"]),
}
TYPED_TIMES = {"typed": (["Time"], lambda t: [t]), "typed in two": (["Date", "Time"], lambda t: [t.date(), t.time()])}


def table(form, dressed):
    headings, cells = (WRITTEN_TIMES | TYPED_TIMES)[form]
    body = [[*cells(moment), *values] for moment, values in zip(TIMES, VALUES, strict=True)]
    if not dressed:
        return [[*headings, *(f"{name} [{unit}]" for name, unit in zip(NAMES, UNITS, strict=True))], *body]
    blank = [None] * (len(headings) - 1)
    event = [*cells(TIMES[2]), None, None, None, None, "Door opened"]
    body[-1].pop()
    top = [
        ["Fictional logger"],
        ["Serial number:", "FL-0042"],
        [],
        [*headings, *NAMES, "Event"],
        [*blank, None, *UNITS],
    ]
    return [*top, *body[:2], [], event, *body[2:], [], ["Maximum", *blank, 0.0, 69.0, 48.25, 1274.0], ["End of data"]]


def as_text(rows, separator, decimal=".", minus="-", newline="\r\n"):
    def written(cell):
        if isinstance(cell, float):
            cell = (minus if cell < 0 else "") + str(abs(cell)).replace(".", decimal)
        return "" if cell is None else f'"{cell}"' if separator in str(cell) else str(cell)

    return newline.join(separator.join(map(written, row)) for row in rows)


def check(content):
    log = read_log(content, Options(start=START.isoformat()))
    assert log.times.tolist() == TIMES
    assert log.elapsed.tolist() == [0, 60, 120, 180, 240]
    assert [channel.unit for channel in log.channels] == ["degC", "degF", "%RH", "K"]
    assert [channel.name for channel in log.channels] == NAMES
    np.testing.assert_array_equal(np.transpose([channel.values for channel in log.channels]), EXPECTED)


@pytest.mark.parametrize("form", WRITTEN_TIMES)
@pytest.mark.parametrize("dressed", [False, True])
def test_text_with_any_separator_and_decimal_mark(form, dressed):
    for separator, decimal, minus in product(",;\t|", ".,", "-−"):
        check(as_text(table(form, dressed), separator, decimal, minus).encode())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1250"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_text_in_any_encoding(encoding, newline):
    check(as_text(table("two columns", True), ";", ",", newline=newline).encode(encoding))


@pytest.mark.parametrize("save", WORKBOOKS)
@pytest.mark.parametrize("form", [*TYPED_TIMES, "serial", "two columns"])
def test_workbooks(save, form):
    check(save(Summary=[["Operator", "A. Example"]], Readings=table(form, True)))


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.sampled_from(list(WRITTEN_TIMES)), st.data())
def test_a_damaged_file_is_read_or_refused_in_words(form, data):
    text = as_text(table(form, True), ";", ",")
    for at in data.draw(st.lists(st.integers(0, len(text)), min_size=1, max_size=6)):
        text = (
            text[:at] + data.draw(st.text('0129;,.:-"\n\te°{', max_size=4)) + text[at + data.draw(st.integers(0, 9)) :]
        )
    try:
        log = read_log(text.encode())
    except TableError as error:
        assert error.message
    else:
        assert {len(channel.values) for channel in log.channels} == {len(log.times)}
        assert (np.diff(log.elapsed) >= 0).all()
        assert all(note.message for note in log.notes)
