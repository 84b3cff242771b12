"""Made-up LabVIEW measurement files."""

import numpy as np
import pytest

from labsys.tabular.errors import TableError
from labsys.tabular.logs import read_log
from labsys.tabular.options import Options
from tests.tabular.saving import xlsx

LAYOUTS = ["No", "One", "Multi"]
ROWS = [(0, 40.11, 51.3), (10, 40.15, 51.1), (20, 40.09, 51.6)]
START = "08:15:30.2500000000000000000"


def segment(layout, rows=ROWS, names=("Top", "Humidity"), **tags):
    tags = {
        "Samples": str(len(rows)),
        "Date": "2025/03/14",
        "Time": START,
        "Y_Unit_Label": ("Deg C", "%RH"),
        "X_Dimension": "Time",
        "X0": f"{rows[0][0]:.16E}",
        "Delta_X": "10.000000",
        **tags,
    }
    gap = "\t\t" if layout == "Multi" else "\t"
    lines = ["\t", f"Channels\t{len(names)}"]
    lines += [f"{tag}\t{gap.join([v] * len(names) if isinstance(v, str) else v)}\t" for tag, v in tags.items()]
    between = "\tX_Value\t" if layout == "Multi" else "\t"
    lines += ["***End_of_Header***\t", f"X_Value\t{between.join(names)}\tComment"]
    for x, *values in rows:
        written = "" if layout == "No" else f"{x:f}"
        lines.append(f"{written}\t" + (f"\t{written}\t" if layout == "Multi" else "\t").join(f"{v:f}" for v in values))
    return "\n".join(lines) + "\n"


def lvm(layout, *segments):
    return (
        "LabVIEW Measurement\t\nWriter_Version\t2\nReader_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\n"
        f"Multi_Headings\tNo\nX_Columns\t{layout}\nTime_Pref\tRelative\nDate\t2025/03/13\nTime\t07:00:00\n"
        "***End_of_Header***\t\n" + "".join(segments or [segment(layout)])
    )


def read(text, **options):
    return read_log(text.encode(), Options(**options))


def said(log):
    return " ".join(note.message for note in log.notes)


def in_a_workbook(text):
    def cell(written):
        return float(written) if written.replace(".", "").isdecimal() else written or None

    return xlsx(Sheet=[[cell(each) for each in line.split("\t")] for line in text.splitlines()])


SAVED = {
    "tabs": str.encode,
    "commas": lambda text: text.replace("\t", ",").encode(),
    "decimal commas": lambda text: text.replace(".", ",").replace("\n", "\r\n").encode(),
    "workbook": in_a_workbook,
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_reads_the_start_the_names_and_the_units(layout, saved):
    log = read_log(SAVED[saved](lvm(layout)))
    assert log.times.astype(str).tolist() == [f"2025-03-14T08:15:{second}" for second in (30, 40, 50)]
    assert [(each.name, each.unit, each.values.tolist()) for each in log.channels] == [
        ("Top", "degC", [40.11, 40.15, 40.09]),
        ("Humidity", "%RH", [51.3, 51.1, 51.6]),
    ]
    assert ("taken to be 10 s apart" in said(log)) == (layout == "No")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("x0", "time", "begins"),
    [(30, START, 30), (30, "08:16:00.25", 30), (0, "09:15:30.25", 3600), (30, "09:15:30.25", 3600)],
)
def test_segments_follow_one_another_whether_or_not_x_runs_on(layout, x0, time, begins):
    log = read(lvm(layout, segment(layout), segment(layout, [(x0, 41, 52), (x0 + 10, 42, 53)], Time=time)))
    assert log.elapsed.tolist() == [0, 10, 20, begins, begins + 10]
    assert log.channels[0].values.tolist() == [40.11, 40.15, 40.09, 41, 42]


@pytest.mark.parametrize("change", [{"names": ("Door", "Humidity")}, {"Y_Unit_Label": ("Deg F", "%RH")}])
def test_a_segment_of_other_channels_is_not_joined(change):
    log = read(lvm("One", segment("One"), segment("One", **change)))
    assert (len(log.times), "Row 36 begins another table" in said(log)) == (3, True)


def test_comments_and_special_blocks_are_no_readings():
    special = "***Start_Special***\n5\t6\t7\n***End_Special***\n"
    text = lvm("One", special, segment("One", names=("Top\\2C left", "RH")), special)
    log = read(text.replace("51.300000", "51.300000\t2025-01-01 10:00").replace("51.100000", "51.100000\t17"))
    assert [(each.name, len(each.values)) for each in log.channels] == [("Top, left", 3), ("RH", 3)]


def test_one_unit_among_many_channels_is_kept():
    rows = [(x, *[x + 20.5] * 5) for x in (0, 10)]
    log = read(lvm("One", segment("One", rows, names="VWXYZ", Y_Unit_Label=("", "Deg C", "", "", ""))))
    assert [each.unit for each in log.channels] == ["", "degC", "", "", ""]


def test_the_start_may_be_the_files_or_be_given():
    unstamped = lvm("One", segment("One", Date="1904/01/01", Time="01:00:00"))
    assert str(read(unstamped).times[1]) == "2025-03-13T07:00:10"
    assert str(read(lvm("One"), start="2025-06-01T10:00").times[1]) == "2025-06-01T10:00:10"
    assert not read(unstamped.replace("07:00:00", "00:00.3")).dated


def test_seconds_since_1904():
    rows = [(3824784930 + x, *values) for x, *values in ROWS]
    assert str(read(lvm("One", segment("One", rows))).times[1]) == "2025-03-14T08:15:40"
    assert str(read("Time,T (°C)\n3824784930.5,20.5\n3824784940.5,20.6").times[1]) == "2025-03-14T08:15:40"


def test_a_channel_of_time_counts_where_labview_knew_no_interval():
    rows = [(0, 0, 40.1), (0, 30.5, 40.2), (0, 61, 40.3)]
    log = read(lvm("No", segment("No", rows, ("Time", "Top"), Delta_X="1.000000", Y_Unit_Label=("s", "Deg C"))))
    assert (log.elapsed.tolist(), str(log.times[0])) == ([0, 30.5, 61], "2025-03-14T08:15:30")
    assert [(each.name, each.unit) for each in log.channels] == [("Top", "degC")]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_that_breaks_off_gives_no_part_of_a_figure(layout):
    log = read(lvm(layout).partition("0.090000")[0])
    assert (log.channels[0].values.tolist(), "breaks off at “4”" in said(log)) == ([40.11, 40.15], True)


def test_a_channel_may_end_before_the_others():
    log = read(lvm("Multi").replace("20.000000\t40.090000", "\t"))
    np.testing.assert_equal([each.values[2] for each in log.channels], [np.nan, 51.6])
    assert log.elapsed.tolist() == [0, 10, 20]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lvm("One", segment("One", X_Dimension="Frequency")), "against Frequency"),
        (lvm("No", segment("No", Delta_X="")), "no interval"),
        (lvm("No", segment("No", Delta_X=("10", "60"))), "over a minute apart"),
        (lvm("Multi").replace("\t20.000000\t", "\t120.000000\t"), "Row 25.*over a minute apart"),
        (lvm("One").replace("X_Value\tTop\tHumidity\tComment\n", ""), "no row of headings"),
    ],
)
def test_refuses_what_has_no_common_time(text, cause):
    with pytest.raises(TableError, match=cause):
        read(text)
