"""What a pressure gauge must meet besides its points' limits, and where those points must lie."""

import pytest

from labsys.metrology import evaluate
from tests.metrology.worksheets import codes, plain, rows

RECORDED = {"preloads": 3, "zero": 0, "pointer_smooth": True, "pointer_overlap": 50, "pointer_vibration": 0}
BAROMETER = {
    "unit": "kPa",
    "instrument__mode": "absolute",
    "instrument__range": [90, 106],
    "method__sequence": "barometer",
    "standards__0__range": None,
}


def failed(sheet):
    return {name for name, said in evaluate(sheet).summary if name.endswith("decision") and said == "fail"}


def misplaced(nominals, **changes):
    result = evaluate(plain(readings=rows({p: [p, p] for p in nominals}), **changes))
    return [each.message for each in result.findings if each.code == "points-misplaced" and each.departure]


@pytest.mark.parametrize(
    ("changes", "requirement"),
    [
        ({"checks__zero": 0.12}, "zero"),
        ({"checks__zero": 0.02, "instrument__pointer_stop": True}, "zero"),
        ({"checks__pointer_smooth": False}, "pointer"),
        ({"checks__pointer_overlap": 5}, "pointer"),
        ({"checks__pointer_vibration": 0.2}, "pointer"),
        ({"method__report": "mean", "readings__3__indication": [6.04, 6.12]}, "direction"),
        ({"method__report": "mean", "readings__3__indication": [5.88, 5.96]}, "direction"),
    ],
)
def test_an_unmet_requirement_fails_a_gauge_whose_points_all_pass(changes, requirement):
    assert {point.decision for point in evaluate(plain(**changes)).points} == {"pass"}
    assert failed(plain(**changes)) == {"decision", f"{requirement}_decision"}


def test_a_direction_at_the_limit_passes_with_no_guard_band():
    result = evaluate(plain(method__report="mean", readings__3__indication=[6, 6.1], decision_rule__kind="non-binary"))
    assert (result.points[3].reported.direction_error, result.summary.direction_decision) == ("0.100", "pass")


@pytest.mark.parametrize("unjudged", [{"decision_rule": None}, {"instrument__accuracy_class": None}])
def test_the_checks_alone_give_no_verdict(unjudged):
    summary = evaluate(plain(checks__pointer_smooth=False, **unjudged)).summary
    assert (summary.decision, summary.zero_decision, summary.pointer_decision) == (None, None, None)


def test_a_check_stands_as_found_until_it_is_repeated_after_the_adjustment():
    faults = {"checks__zero": 0.3, "checks__pointer_smooth": False, "checks__after_adjustment": {"zero": 0}}
    assert failed(plain(**faults, before_adjustment=True)) == {"decision", "zero_decision", "pointer_decision"}
    assert failed(plain(**faults)) == {"decision", "pointer_decision"}
    spoilt = {"checks__after_adjustment": {"zero": 0.3}}
    assert failed(plain(**spoilt, before_adjustment=True)) == set()
    assert evaluate(plain(**spoilt)).findings[0].cells == ["checks.after_adjustment.zero"]


def test_checks_that_nobody_recorded_are_printed_once_and_not_judged():
    result = evaluate(plain(checks=None))
    (finding,) = result.findings
    assert (finding.code, finding.departure, finding.reason_optional) == ("checks-missing", True, True)
    assert (result.summary.decision, result.summary.zero_decision) == ("pass", None)
    assert codes(plain(checks=None, before_adjustment=True)) == []


@pytest.mark.parametrize("name", RECORDED)
def test_each_missing_check_is_named(name):
    assert codes(plain(checks=RECORDED, conditions__soak_hours=6)) == []
    result = evaluate(plain(checks=RECORDED | {name: None}))
    assert [each.cells for each in result.findings] == [["conditions.soak_hours"], [f"checks.{name}"]]


def test_a_barometer_has_no_zero_to_check():
    barometer = {**BAROMETER, "readings": rows({100: [100, 100]}), "conditions__soak_hours": 10}
    assert "checks-missing" not in codes(plain(**barometer, checks=RECORDED | {"zero": None}))
    summary = evaluate(plain(**barometer)).summary
    assert (summary.zero_decision, summary.pointer_decision) == (None, "pass")


def test_a_stretch_over_two_steps_needs_a_point():
    assert misplaced([0, 5, 8, 9, 10]) == []
    assert misplaced([0, 5.1, 8, 9, 10]) == [
        "There is no point between 0 and 5.1 bar, over twice the sequence's step of 2.5 bar."
    ]
    assert len(misplaced([9.2, 9.4, 9.6, 9.8, 10]) + misplaced([0, 1, 2, 3, 4])) == 2
    assert misplaced([0, 1, 2, 3, 4], method__calibrated_range=[0, 4]) == []
    assert len(misplaced([0, 2.1, 3, 3.5, 4], method__calibrated_range=[0, 4])) == 1


def test_a_point_that_was_never_read_fills_no_stretch():
    unread = {0: [0, 0], 3: [], **{p: [p, p] for p in (7, 8, 9, 10)}}
    assert codes(plain(readings=rows(unread))) == ["points-misplaced", "unfinished-point"]


def test_a_compound_gauge_needs_two_points_below_zero():
    compound = {"instrument__range": [-1, 9]}
    assert misplaced([-0.9, -0.5, 0, 4, 9], **compound) == []
    assert misplaced([-0.9, 0, 2, 5, 9], **compound) == ["Points below zero: 1 of the 2 that a compound gauge needs."]
    assert misplaced([0, 2, 4, 6, 9], **compound, method__calibrated_range=[0, 9]) == []


def test_a_barometer_needs_100_kpa_if_its_range_has_it():
    assert misplaced([90, 95, 100, 103, 106], **BAROMETER) == []
    assert misplaced([92, 97, 102, 106], **BAROMETER) == ["There is no point at 100 kPa, which a barometer needs."]
    assert misplaced([90, 93, 96, 99], **BAROMETER, method__calibrated_range=[90, 99]) == []
    assert misplaced([690, 720, 750, 780], **BAROMETER | {"unit": "mmHg", "instrument__range": [690, 780]}) == []


def test_the_points_before_an_adjustment_are_spread_too():
    assert misplaced([0, 4, 10], before_adjustment=True) == []
    assert len(misplaced([8, 9, 10], before_adjustment=True)) == 1
