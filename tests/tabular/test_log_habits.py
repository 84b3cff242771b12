"""What loggers write that is no reading, and the odd ways in which they tell the time."""

import numpy as np
import pytest

from labsys.tabular.errors import TableError
from tests.tabular.test_log_doubts import at, column, read, said, units

RECORDER = """\
Sampling Interval;1;min
Extra Data;Meas;Max;PlusOver;999999999;MinusOver;-999999999
Ch;0001;0001;0101;0101;Message
Ch Id;1;1;;;
Tag;;;;;
Unit;°C;°C;°C;°C;
Type;Meas;Meas;Meas;Meas;Message
Kind;Min;Max;Min;Max;Count
Sampling Data
2025/03/14 10:00:00;60.1;60.3;59.7;59.9;0
2025/03/14 10:01:00;60.2;999999999;-999999999;59.8;1"""


def names(log):
    return [each.name for each in log.channels]


def test_a_recorders_extremes_keep_their_names_and_lose_their_overloads():
    log = read(RECORDER)
    assert names(log) == ["0001 Min", "0001 Max", "0101 Min", "0101 Max"]
    np.testing.assert_equal([each.values[1] for each in log.channels], [60.2, np.nan, np.nan, 59.8])


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("Time;A (°C);;B (°C);\n;Min;Max;Min;Max", ["A Min", "A Max", "B Min", "B Max"]),
        ("Ch;A;A;B;B\nTime;MIN;AVE;MIN;AVE", ["A MIN", "A AVE", "B MIN", "B AVE"]),
        ("Time;A_Min;A_Max;B;C\n;Min;Max;Smp;Avg", ["A_Min", "A_Max", "B", "C"]),
        ("Summary;Min;Max;Mean\nA;1,5;1,6;1,55\nTime;A;B;C;D", ["A", "B", "C", "D"]),
        ("Oven 2;left\nTime;Min;Max;Avg;Door", ["Min", "Max", "Avg", "Door"]),
    ],
)
def test_a_statistic_is_part_of_the_name(headings, expected):
    assert names(read(headings, "2025-03-14 08:00;1,5;2,5;3,5;4,5", "2025-03-14 08:01;1,6;2,6;3,6;4,6")) == expected


@pytest.mark.parametrize(
    ("preamble", "code", "missing"),
    [
        ("Overload value;850", "850", True),
        ("Missing values are written as -9.99.", "-9,99", True),
        ("Burnout;12345", "12345", True),
        ("Over limit;850", "850", False),
        ("Missing readings;21", "21", False),
        ("Errors;0", "0", False),
    ],
)
def test_a_code_that_the_preamble_declares_is_missing(preamble, code, missing):
    log = read(preamble, "Time;T (°C)", "2025-03-14 08:00;20,5", f"2025-03-14 08:01;{code}")
    assert np.isnan(log.channels[0].values).tolist() == [False, missing]


@pytest.mark.parametrize(
    ("heading", "cells", "kept"),
    [
        ("T (°C)", ["20,5", "999999999", "-99999999", "8888", "999,9", "-99,9", "327,67", "7999"], [20.5]),
        ("T (°C)", ["20,5", "-412,3", "-412,3", "20,6"], [20.5, 20.6]),
        ("U (V)", ["1,5", "99999", "1,6"], [1.5, 1.6]),
        ("T", ["20,5", "9999,9"], [20.5]),
        ("T (°C)", ["999,9", "999,9"], []),
        ("T (°C)", ["999,8", "999,9", "999,9", "20,5"], [999.8, 999.9, 999.9, 20.5]),
        ("T (°C)", ["-99,8", "-99,9"], [-99.8, -99.9]),
        ("T (K)", ["327,67", "327,68"], [327.67, 327.68]),
        ("p (hPa)", ["999,9", "999,9"], [999.9, 999.9]),
        ("RH (%)", ["45,5", "99,9", "99,9"], [45.5, 99.9, 99.9]),
    ],
)
def test_an_absurd_code_is_missing_and_a_reading_that_resembles_one_is_kept(heading, cells, kept):
    log = column(heading, *cells)
    assert [each for each in log.channels[0].values if each == each] == kept
    assert ("overloaded or missing" in said(log)) == (len(kept) < len(cells))


def test_a_possible_figure_that_recurs_far_from_the_rest_is_kept_with_a_note():
    log = column("T (°C)", "20,5", "-127", "20,6", "-127")
    assert (log.channels[0].values[1], "Row 3: -127 recurs in “T”" in said(log)) == (-127, True)


def test_a_meters_flags_and_settings_are_neither_units_nor_channels():
    log = read(
        "Count,2",
        "Index,Reading,Unit,Range Digits,Disp Digits,Math,Limit1 High,Terminal,Date,Time,Fractional Seconds",
        "1,1.00012,Volt DC,10,6.5,F,F,Front,03/14/2025,09:00:00,.250000000",
        "2,1.00015,Volt DC,10,6.5,F,F,Front,03/14/2025,09:00:00,.750000000",
    )
    assert (names(log), units(log), log.elapsed.tolist()) == (["Reading"], ["Volt DC"], [0, 0.5])
    assert "Not taken as measured channels: Range Digits, Disp Digits." in said(log)


@pytest.mark.parametrize(
    ("heading", "cells", "unit"),
    [("T;Valid", "FF", ""), ("T;Phase", "CC", ""), ("T;U", "F" * 12 + "T", ""), ("T;U", "FF", "degF")],
)
def test_a_letter_is_a_unit_only_under_no_other_heading(heading, cells, unit):
    assert units(column(heading, *(f"70,5;{each}" for each in cells))) == [unit]


@pytest.mark.parametrize(
    ("heading", "cells", "taken"),
    [
        ("Logger", ["7", "7"], False),
        ("Logger No.", ["7", "7"], False),
        ("Sample count", ["60", "59"], False),
        ("NPLC", ["0,1", "0,1"], False),
        ("Range", ["10", "10"], False),
        ("Count room", ["22,5", "22,5"], True),
        ("Logger 7", ["20", "20"], True),
        ("Logger", ["20,5", "20,6"], True),
        ("Range", ["0,31", "0,28"], True),
        ("Range (°C)", ["1", "1"], True),
    ],
)
def test_settings_counts_and_a_loggers_number_are_no_channels(heading, cells, taken):
    assert len(column(f"T (°C);{heading}", *(f"20,5;{each}" for each in cells)).channels) == 1 + taken


def test_a_number_ahead_of_the_time_is_no_channel():
    assert names(read("Box;Time;T", "4711;2025-03-14 08:00;20,5", "4711;2025-03-14 08:01;20,6")) == ["T"]


@pytest.mark.parametrize(
    ("heading", "cells", "seconds"),
    [("ms", (0, 500), 1.5), ("Millisecond", (900, 100), 0.2), ("sec", ("0,0", "0,25"), 1.25), ("ms", (0, 1200), 1)],
)
def test_a_column_of_fractions_is_part_of_the_time(heading, cells, seconds):
    log = read(f"Time;{heading};T", *(f"2025-03-14 09:00:0{n};{each};20,5" for n, each in enumerate(cells)))
    assert (names(log), log.elapsed.tolist()) == (["T"], [0, seconds])


def test_milliseconds_may_stand_apart_from_the_time():
    log = read("Time;T;Millisecond", "2025-03-14 09:00:00;20,5;0", "2025-03-14 09:00:00;20,6;500")
    assert (names(log), log.elapsed.tolist()) == (["T"], [0, 0.5])


def test_the_time_may_be_the_last_column_and_a_setting_does_not_head_it():
    log = read(
        "Base Time Seconds,1741939200",
        "Base Time,03/14/2025 08:00:00.250000000",
        "Reading,Unit,Math,Terminal,Origin,Relative Time (s)",
        *(f"1.{n},Volt\xa0DC,F,Front,Main,{2.5 * n}" for n in range(3)),
    )
    assert (names(log), units(log), str(log.times[2])) == (["Reading"], ["Volt DC"], "2025-03-14T08:00:05")


def test_a_merged_unit_spans_min_and_max():
    assert units(read("Ch;A;;B;", "Unit;°C;;%RH;", "Time;MIN;MAX;MIN;MAX", "2025-03-14 08:00;1,5;2,5;3,5;4,5")) == [
        *["degC"] * 2,
        *["%RH"] * 2,
    ]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["Time,T,Channel", *(f"2025-03-14 08:0{n},20.5,10{n % 2}" for n in range(4))], "under one another"),
        (["Year,Month,Week,Day,T", "2025,3,11,14,20.5", "2025,3,11,15,20.6"], "a column each"),
    ],
)
def test_refuses_a_scanners_list_and_a_date_in_scattered_parts(lines, cause):
    with pytest.raises(TableError, match=cause):
        read(*lines)


@pytest.mark.parametrize(
    ("form", "am", "pm"),
    [
        *(("{} {clock} {half}", *halves) for halves in [("dop.", "odp."), ("vorm.", "nachm."), ("π.μ.", "μ.μ.")]),
        ("{} {clock} {half}", "a.\xa0m.", "p.\xa0m."),
        ("{};{clock} {half}", "dop.", "odp."),
        ("{};{clock};{half}", "dop.", "odp."),
        ("{} {half} {clock}", "오전", "오후"),
        ("{} {half} {clock}", "de.", "du."),
        ("{} {half}{clock}", "午前", "午後"),
        ("{};{half};{clock}", "上午", "下午"),
    ],
)
def test_am_and_pm_in_other_languages(form, am, pm):
    clocks = [("12:30:00", am), ("11:30:00", am), ("12:30:00", pm), ("1:30:00", pm)]
    log = read(*(form.format("2025-03-14", clock=clock, half=half) + ";20,5" for clock, half in clocks))
    assert [str(each)[11:16] for each in log.times] == ["00:30", "11:30", "12:30", "13:30"]


def test_a_clock_in_chinese_signs():
    assert str(at("03/14/25 下午01时30分05秒").times[0]) == "2025-03-14T13:30:05"


@pytest.mark.parametrize(
    "sentence",
    [
        "Logging started at 2025-03-14 20:30:00 by QA",
        "# Test began on Friday, 14 March 2025 at 8:30 PM, and ended on 15 March 2025",
        "Exported 2025-04-01 10:00. Run started March 14, 2025 20:30.",
        "Messung gestartet am 14.03.2025 um 20:30 Uhr",
        "Měření zahájeno 14. 3. 2025 v 20:30",
        "Start of log: Fri Mar 14 20:30:00 2025",
        "Start;2025-03-14;at;20:30",
        "Date;2025-03-14\nOperator;QA\nStart time;20:30",
        "Recorded 2025-03-14T20:30:00 with 2 probes",
    ],
)
def test_a_start_is_found_inside_a_sentence(sentence):
    log = read(sentence, "Time (s);T (°C)", "0;20,1", "10;20,2", "20;20,3")
    assert (str(log.times[1]), "The start is taken from row 1" in said(log)) == ("2025-03-14T20:30:10", True)


def test_the_end_is_not_taken_for_the_start():
    assert not read("Started by hand, stopped 2025-03-14 20:30", "Time (s);T", "0;20,1", "10;20,2", "20;20,3").dated


@pytest.mark.parametrize(
    "rows", [["59:58.5", "59:59.5", "00:00.5"], ["59:58", "59:59", "00:00"], ["2025-03-14;10:01.5"] * 3]
)
def test_times_that_lost_their_hours_are_refused(rows):
    with pytest.raises(TableError, match=r"Row 1.*no hours"):
        read(*(f"{each};20,5" for each in rows))
