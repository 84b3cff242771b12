import pytest

from labsys.metrology import evaluate
from tests.metrology.worksheets import codes, plain, published, rows

OIL = {"name": "oil", "density": 900}
PISTON = {"standards__0__piston_gauge": True}


@pytest.mark.parametrize(
    ("code", "at_the_edge", "beyond"),
    [
        ("standard-too-coarse", {"standards__0__uncertainty": 0.025}, {"standards__0__uncertainty": 0.026}),
        (
            "standard-too-coarse",
            {"standards__0__uncertainty": 0.05, "method__standard_ratio": 0.5},
            {"standards__0__uncertainty": 0.05},
        ),
        ("standard-out-of-range", {"standards__0__range": [0, 10]}, {"standards__0__range": [0, 9.94]}),
        (
            "standard-out-of-range",
            {"standards__0__errors": [[0, 0], [10, 0]]},
            {"standards__0__errors": [[1, 0], [10, 0]]},
        ),
        (
            "standard-without-uncertainty",
            {"standards__0": {"role": "reference", "mpe": 0.01}},
            {"standards__0": {"role": "reference"}},
        ),
        (
            "barometer-not-absolute",
            {},
            {"standards": [{"role": role, "mpe": 0.01} for role in ("reference", "barometer")]},
        ),
        ("ambient-temperature", {"conditions__temperature": [15, 16]}, {"conditions__temperature": [14.9, 16]}),
        (
            "ambient-temperature",
            {"conditions__temperature": [27, 28], "method__sequence": "dkd-c"},
            {"conditions__temperature": [17, 18], "method__sequence": "dkd-c"},
        ),
        ("ambient-temperature", {"conditions__temperature": [19.1, 21.6]}, {"conditions__temperature": [19, 21.6]}),
        (
            "ambient-temperature",
            {"conditions__temperature": [19.1, 21.1], "instrument__element": "diaphragm"},
            {"conditions__temperature": [19, 21.1], "instrument__element": "diaphragm"},
        ),
        ("ambient-humidity", {"conditions__humidity": 90}, {"conditions__humidity": [50, 81], **PISTON}),
        (
            "ambient-pressure",
            {"conditions__barometric_pressure": 0.8, **PISTON},
            {"conditions__barometric_pressure": 0.79, **PISTON},
        ),
        (
            "uncorrected-head",
            {"conditions__medium": OIL, "conditions__height_tolerance": 0.11},
            {"conditions__medium": OIL, "conditions__height_tolerance": 0.12},
        ),
        (
            "repeat-off-point",
            {"readings__1": {"nominal": 2, "indication": [2, 2, 2.1], "reference": [2, 2, 2.1]}},
            {"readings__1": {"nominal": 2, "indication": [2, 2, 2.12], "reference": [2, 2, 2.12]}},
        ),
        ("short-soak", {"conditions__soak_hours": 6}, {"conditions__soak_hours": 5.5}),
        ("too-few-preloads", {"checks__preloads": 3}, {"checks__preloads": 2}),
        ("dial-tilted", {"checks__tilt": 3}, {"checks__tilt": -4}),
        ("zero-check", {"checks__zero": 0.1}, {"checks__zero": -0.12}),
        (
            "zero-check",
            {"checks__zero": 0, "instrument__pointer_stop": True},
            {"checks__zero": 0.02, "instrument__pointer_stop": True},
        ),
        ("pointer-travel", {"checks__pointer_smooth": True}, {"checks__pointer_smooth": False}),
        ("pointer-overlap", {"checks__pointer_overlap": 10}, {"checks__pointer_overlap": 95}),
        ("pointer-vibration", {"checks__pointer_vibration": 0.1}, {"checks__pointer_vibration": 0.2}),
        ("leak-test", {"checks__leak": [10, 9.8, 9.6, 9.41]}, {"checks__leak": [10, 9.8, 9.6, 9.4]}),
        ("incomplete", {"checks__leak": [None] * 4}, {"checks__leak": [10, 10]}),
        ("incomplete", {"conditions__height": 0}, {"conditions__height": 0.1, "conditions__medium": {"name": "oil"}}),
        ("no-limit", {"instrument__accuracy_class": None, "decision_rule": None}, {"instrument__accuracy_class": None}),
        ("unfinished-point", {}, {"readings__1__indication": [2]}),
        ("unpaired-reading", {"readings__1__reference": [2, 2]}, {"readings__1__reference": [2, 2, 2]}),
        ("reading-left-out", {"method__report": "mean"}, {"method__report": "mean", "readings__1__indication": [2]}),
        (
            "point-outside-calibrated-range",
            {"method__calibrated_range": [0, 10]},
            {"method__calibrated_range": [1, 10]},
        ),
        ("range-not-reached", {"instrument__range": [0, 10.5]}, {"instrument__range": [0, 10.6]}),
        ("point-outside-range", {}, {"instrument__range": [0, 9]}),
    ],
)
def test_a_finding_begins_just_beyond_its_edge(code, at_the_edge, beyond):
    assert codes(plain(**at_the_edge)) == []
    assert codes(plain(**beyond)) == [code]


@pytest.mark.parametrize(("reading", "severity", "decision"), [(2.1, "warning", "pass"), (2.12, "block", None)])
def test_a_reading_with_no_mean_is_printed_as_left_out_and_blocks_if_it_would_fail(reading, severity, decision):
    result = evaluate(plain(method__report="mean", readings__1__indication=[reading]))
    (finding,) = result.findings
    assert (finding.severity, finding.departure, result.summary.decision) == (severity, bool(decision), decision)
    assert finding.message.startswith("At 2 bar")


def test_a_vacuum_gauge_must_reach_its_lower_end():
    vacuum = {"instrument__range": [-1, 0], "instrument__division": 0.01, "standards__0__uncertainty": 0.001}
    for lowest, found in ((-0.95, []), (-0.9, ["range-not-reached"])):
        assert codes(plain(**vacuum, readings=rows({p: [p, p] for p in (lowest, -0.6, -0.4, -0.2, 0)}))) == found


def test_a_fine_en837_gauge_and_a_barometer_have_their_own_room():
    assert "ambient-temperature" in codes(plain(instrument__accuracy_class=0.6, conditions__temperature=[22, 23]))
    for room, found in (([27, 28], False), ([28, 29], True)):
        assert (
            "ambient-temperature" in codes(published(method__sequence="barometer", conditions__temperature=room))
        ) == found
    warm = {"method__sequence": "barometer", "conditions__temperature": [30, 31]}
    assert "ambient-temperature" not in codes(published(**warm, instrument__temperature_range=[0, 40]))
    assert "ambient-temperature" in codes(published(**warm, instrument__temperature_range=[0, 30]))


def test_a_barometer_wants_close_points_and_a_longer_soak():
    assert codes(published(method__sequence="barometer", conditions__soak_hours=8)) == [
        "points-misplaced",
        "points-far-apart",
        "short-soak",
    ]


def test_a_finding_can_be_translated():
    (finding,) = evaluate(published(instrument__accuracy_class=1, conditions__temperature=[20, 20])).findings
    assert finding.parameters == {"uncertainty": 0.352, "nominal": 100, "percent": 25, "limit": 1, "unit": "kPa"}
    assert finding.message == finding.template.format(**finding.parameters)
    assert finding.departure


def test_an_empty_worksheet_says_what_it_lacks():
    result = evaluate(plain(conditions=None, standards=None, readings=None))
    assert [finding.message for finding in result.findings] == [
        "No reference standard is chosen.",
        "The room's lowest and highest temperature are missing.",
        "Points with readings in series M1, M2: 0 of the 5 that the sequence needs.",
    ]
    assert result.blocked


def test_a_half_filled_worksheet_gives_the_points_that_it_can_and_no_decision():
    result = evaluate(published(readings__3__indication=[60.0]))
    assert (len(result.points), result.summary.decision) == (11, None)
    assert [(finding.code, finding.cells) for finding in result.findings] == [
        ("incomplete", ["readings.3.indication.1"])
    ]


def test_a_missing_barometric_pressure_is_not_taken_for_zero():
    assert codes(published(conditions__barometric_pressure=None, standards__0__range=[-1, 0])) == ["incomplete"]


def test_repeats_are_counted_wherever_they_lie():
    moved = {"readings__2__indication": [40, 40.4]}
    assert codes(published(**moved)) == ["incomplete"]
    assert codes(published(**moved, readings__5__indication=[99.6, 100, 99.6, None, 99.6])) == []


def test_a_point_entered_twice_counts_once():
    assert codes(published(readings__4={"nominal": 60, "indication": [60, 60]})) == ["incomplete"]


@pytest.mark.parametrize("report", ["directions", "mean"])
def test_before_adjustment_three_single_readings_are_enough(report):
    found = {"before_adjustment": True, "method__report": report}
    result = evaluate(plain(**found, readings=rows({0: [0.3], 5: [5.3], 10: [10.4]})))
    assert (len(result.points), result.findings, result.summary.decision) == (3, [], "fail")
    assert codes(plain(**found, readings=rows({0: [0.3], 5: [5.3]}))) == ["incomplete"]


@pytest.mark.parametrize(
    ("changes", "cells"),
    [
        ({"readings__3__indication": [60.0, 6.08]}, ["readings.3.indication.1"]),
        ({"readings__5__indication": [996, 100]}, ["readings.5.indication.0"]),
        ({"readings__3__indication": [80.0, 80.4]}, ["readings.3.indication.0", "readings.3.indication.1"]),
        ({"readings__1__indication": [20.0, 24.0]}, ["readings.1.indication.1"]),
        ({"readings__3__reference": [60.0, 6.0]}, ["readings.3.reference.1"]),
        ({"readings": rows({20: [200]})}, ["readings.0.indication.0"]),
        ({"readings__0": {"nominal": 3, "indication": [3, 0.3]}}, ["readings.0.indication.1"]),
        ({"readings__0": {"nominal": 1.4, "reference": [-1.4, 1.4]}}, ["readings.0.reference.0"]),
        (
            {"readings": rows({p: [p / 10] for p in (20, 40, 60, 80)})},
            [f"readings.{row}.indication.0" for row in range(4)],
        ),
    ],
)
def test_a_probable_typing_error_is_pointed_out(changes, cells):
    (finding,) = (f for f in evaluate(published(**changes)).findings if f.code == "probable-typing-error")
    assert (finding.cells, finding.severity, finding.departure) == (cells, "warning", False)


@pytest.mark.parametrize(
    "error",
    [
        lambda p, down: 0.8,
        lambda p, down: 0.15 * p,
        lambda p, down: 0.02 * p * (10 - p),
        lambda p, down: 0.5 * down,
        lambda p, down: -0.5 * (p > 0),
    ],
    ids=["offset", "gain", "bow", "hysteresis", "offset above a stop"],
)
def test_a_gauge_that_is_simply_bad_is_no_typing_error(error):
    assert codes(plain(readings=rows({p: [p + error(p, down) for down in (0, 1)] for p in range(0, 11, 2)}))) == []


@pytest.mark.parametrize(
    ("slip", "cell"),
    [
        ({"conditions__medium": {"name": "oil", "density": 0.9}, "conditions__height": 0.2}, "medium.density"),
        ({"conditions__medium": {"name": "air"}, "conditions__height": 15}, "height"),
        ({"conditions__medium": OIL, "conditions__height": 0.2, "conditions__gravity": 0.981}, "gravity"),
        ({"conditions__barometric_pressure": 10, "standards__1__range": None}, "barometric_pressure"),
    ],
)
def test_a_condition_in_the_wrong_unit_is_pointed_out(slip, cell):
    found = [(each.code, each.cells) for each in evaluate(published(**slip)).findings]
    assert found == [("probable-typing-error", [f"conditions.{cell}"])]


def test_a_standard_out_of_range_names_its_rows():
    (finding,) = evaluate(plain(standards__0__range=[0, 7])).findings
    assert (finding.code, finding.cells) == ("standard-out-of-range", ["readings.4.nominal", "readings.5.nominal"])


@pytest.mark.parametrize(
    ("lack", "path"),
    [
        ({"standards": None}, "standards"),
        ({"conditions": None}, "conditions.temperature"),
        ({"instrument__division": None}, "instrument.division"),
        ({"method__sequence": None}, "method.sequence"),
    ],
)
def test_what_leaves_a_budget_short_is_named(lack, path):
    assert [(each.code, each.cells) for each in evaluate(plain(**lack)).findings] == [("incomplete", [path])]


@pytest.mark.parametrize("gas", ["oxygen", "acetylene"])
@pytest.mark.parametrize(
    ("medium", "found"),
    [
        ({"name": "Nitrogen"}, []),
        ({"name": "water"}, []),
        (OIL, ["oily-medium"]),
        ({"name": "sebacate"}, ["oily-medium"]),
        ({"density": 900}, ["incomplete"]),
    ],
)
def test_a_gauge_for_oxygen_or_acetylene_must_not_meet_oil(gas, medium, found):
    result = evaluate(plain(instrument__special_medium=gas, conditions__medium=medium))
    assert ([each.code for each in result.findings], result.blocked) == (found, bool(found))
