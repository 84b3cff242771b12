"""The same things, as other makers and other languages put them."""

import numpy as np
import pytest

from labsys.tabular.errors import Ambiguous, TableError
from tests.tabular.test_log_doubts import at, read, units
from tests.tabular.test_log_habits import names
from tests.tabular.test_log_labview import lvm, segment


def times(log):
    return log.times.astype(str).tolist()


def table(heading, *rows, above=()):
    return read(*above, f"Time;{heading}", *(f"2025-03-14 08:0{n};{row}" for n, row in enumerate(rows)))


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("# Burnout = 1372.0", 1372),
        ("Open sensor is logged as -200.0", -200),
        ("Over range;+OVER=3000;-OVER=-3000", -3000),
        ("Fühlerbruch;1500", 1500),
        ("Hodnota při přetečení;5000", 5000),
    ],
)
def test_any_figure_that_the_preamble_gives_for_a_fault_is_a_code(line, code):
    log = table("A (°C);B (°C)", f"20.1;{code}", f"{code};{code}", f"20.3;{code}", above=[line])
    np.testing.assert_equal([each.values for each in log.channels], [[20.1, np.nan, 20.3], [np.nan] * 3])


@pytest.mark.parametrize("line", ["Missing samples;12000", "Break detection;on;Range;12000"])
def test_a_reading_that_equals_a_figure_of_the_preamble_is_kept(line):
    assert table("P (Pa)", 11999, 12000, 12001, above=[line]).channels[0].values.tolist() == [11999, 12000, 12001]


@pytest.mark.parametrize(
    "heading", ["Range (V)", "Aperture (s)", "Emissivity", "Intervall", "Výrobní číslo", "N° enregistreur", "Plage"]
)
def test_a_setting_or_a_number_is_no_channel(heading):
    assert names(table(f"T (°C);{heading}", "20.1;10", "20.2;10", "20.3;10")) == ["T"]


@pytest.mark.parametrize("heading", ["No load", "Temperature (time averaged)"])
def test_a_channel_may_be_named_like_one(heading):
    assert names(table(f"T (°C);{heading}", "20.1;21", "20.2;22", "20.3;22")) == ["T", heading]


@pytest.mark.parametrize(
    ("heading", "half"),
    [
        ("ms", 500),
        ("Milisekundy", 500),
        ("Millisecondes", 500),
        ("Milliseconds (ms)", 500),
        ("Nanoseconds", 500_000_000),
        ("Fraction of second", 0.5),
    ],
)
def test_a_part_of_a_second_joins_the_time_from_anywhere(heading, half):
    log = read(f"Time;T (°C);{heading}", *(f"2025-03-14 08:00:0{n // 2};20.5;{n % 2 * half}" for n in range(4)))
    assert (names(log), log.elapsed.tolist()) == (["T"], [0, 0.5, 1, 1.5])


@pytest.mark.parametrize(("am", "pm"), [("dopoledne", "odpoledne"), ("przed poł.", "po poł."), ("f.h.", "e.h.")])
def test_more_words_for_morning_and_afternoon(am, pm):
    assert times(at(f"14.3.2025 11:30 {am}", f"14.3.2025 1:00 {pm}")) == ["2025-03-14T11:30:00", "2025-03-14T13:00:00"]


@pytest.mark.parametrize(
    ("sentence", "clock"),
    [
        ("Acquisition démarrée le 14 mars 2025 à 08h30", "08:30"),
        ("Registro iniciado el 14 de marzo de 2025 a las 08:30", "08:30"),
        ("Am 14.03.2025 um 8.30 Uhr gestartet", "08:30"),
        ("Měření zahájeno 14. 3. 2025 v 8.30", "08:30"),
        ("Started on 14 March 2025 at 8 pm", "20:00"),
        ("Started with interval 00:01:00 on 2025-03-14 at 08:30:00", "08:30"),
        ("# Log file opened 2025-03-14 08:30:00", "08:30"),
        ("Started 14.03.2025 with firmware v 1.20", "00:00"),
    ],
)
def test_the_start_in_a_sentence(sentence, clock):
    assert times(read(sentence, "Elapsed (s);T (°C)", "0;20.1", "60;20.2", "120;20.3"))[0] == f"2025-03-14T{clock}:00"


def test_a_buffers_relative_times_are_seconds_from_its_base():
    above = ["Base Time Seconds,1741942800", "Base Time,03/14/2025 09:00:00.250000000", "Reading,Unit,Relative Time"]
    log = read(*above, "100.1,Ohm,0.0", "100.2,Ohm,2.0", "100.3,Ohm,4.0")
    assert times(log)[-1] == "2025-03-14T09:00:04"


@pytest.mark.parametrize(
    "written",
    [
        ("12:57,5", "12:58,5", "12:59,5"),
        ("45:10", "45:20", "45:30"),
        ("2025-03-14;59:58", "2025-03-14;59:59", "2025-03-14;00:00", "2025-03-14;00:01"),
    ],
)
def test_minutes_and_seconds_do_not_pass_for_hours(written):
    with pytest.raises(TableError, match="no hours"):
        read("Date;Time;T" if ";" in written[0] else "Time;T", *(f"{time};20,5" for time in written))


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Year;Month;Day;Hour;Minute;Second", "2025;3;4;11;0;0", "2025;3;4;13;0;0"),
        ("Tag;Monat;Jahr;Stunde", "4;3;25;11", "4;3;25;13"),
        ("Month;Day;Year;Hour;Min;AM/PM", "3;4;2025;11;0;AM", "3;4;2025;1;0;PM"),
        ("Rok;Měsíc;Den;Čas", "2025;3;4;11:00", "2025;3;4;13:00"),
        ("Date;Hour;Minute", "2025-03-04;11;0", "2025-03-04;13;0"),
    ],
)
def test_a_date_and_a_clock_in_parts(heading, first, second):
    log = read(f"{heading};T (°C)", f"{first};20,5", f"{second};20,6")
    assert (times(log), names(log)) == (["2025-03-04T11:00:00", "2025-03-04T13:00:00"], ["T"])


def test_min_beside_max_is_no_minute():
    log = read("Year,Month,Day,Hour,Min,Max", "2025,3,4,9,20,23", "2025,3,4,10,21,24")
    assert (times(log)[0], names(log)) == ("2025-03-04T09:00:00", ["Min", "Max"])


def test_headings_may_end_before_the_time():
    log = read("T;RH", *(f"20.{n};45.5;2025-03-14 08:0{n}" for n in range(3)))
    assert (times(log)[0], log.channels[0].values.tolist()) == ("2025-03-14T08:00:00", [20.0, 20.1, 20.2])


@pytest.mark.parametrize(
    ("named", "labels", "expected"),
    [
        (("Oven", "Torque"), ("Deg C", ""), ["degC", ""]),
        (("Oven", "Tank"), ("Deg C", "Pounds per sq in"), ["degC", "Pounds per sq in"]),
        (("A", "B"), ("Deg C", "Kelvins"), ["degC", "K"]),
    ],
)
def test_each_labview_channel_has_its_own_name_and_unit(named, labels, expected):
    log = read(lvm("One", segment("One", names=named, Y_Unit_Label=labels)))
    assert (names(log), units(log)) == (list(named), expected)


def test_a_labview_file_without_headers_is_asked_about():
    lines = [f"{5 * n:f}\t20.{n}5" for n in range(3)]
    with pytest.raises(Ambiguous, match="bare number"):
        read(*lines)
    assert read(*lines, elapsed_unit="s").elapsed.tolist() == [0, 5, 10]


def test_a_channel_ahead_of_the_time_keeps_its_unit_when_a_counter_follows():
    log = read("CH1,Time,NO.", "degC,,", *(f"21.{n},2025/03/14 09:00:0{n},{n}" for n in (1, 2, 3)))
    assert (names(log), units(log)) == (["CH1"], ["degC"])
