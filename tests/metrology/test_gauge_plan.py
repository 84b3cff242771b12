from decimal import Decimal
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labsys.metrology import evaluate, validate
from labsys.metrology.procedures.pressure_gauge import SEQUENCES, GaugeInstrument, GaugeMethod, plan, suggest_sequence
from tests.metrology.worksheets import QUICK, plain


def gauge(**fields):
    return validate(GaugeInstrument, {"range": [0, 100], "accuracy_class": 1.6, "division": 2} | fields)


def planned(sequence, unit="kPa", method=None, **fields):
    return plan(gauge(**fields), GaugeMethod(sequence=sequence, **method or {}), unit)


def nominals(*arguments, **fields):
    return " ".join(str(point.nominal) for point in planned(*arguments, **fields).points)


def test_the_basic_sequence():
    proposal = planned("cg17-basic")
    assert {int(point.nominal): point.series for point in proposal.points} == {
        0: (1, 2, 3, 5),
        20: (1, 2),
        40: (1, 2, 3, 5),
        60: (1, 2),
        80: (1, 2),
        100: (1, 2),
    }
    assert (proposal.preloads, proposal.wait_seconds, proposal.top_hold_seconds, proposal.soak_hours) == (2, 30, 300, 6)


def test_a_pointer_stop_moves_the_first_point():
    assert nominals("cg17-basic", pointer_stop=True) == "2 20 40 60 80 100"
    assert nominals("cg17-basic", pointer_stop=True, lowest_mark=5) == "5 20 40 60 80 100"
    assert nominals("cg17-basic", pointer_stop=True, lowest_mark=20) == "20 36 52 68 84 100"


def test_a_compound_gauge_has_zero_and_two_points_below_it():
    assert nominals("cg17-basic", range=[-1, 9], division=0.1) == "-1 -0.5 0 3 6 9"


def test_a_partial_range():
    assert nominals("dkd-c", method={"calibrated_range": (20, 60)}) == "20 30 40 50 60"


def test_a_barometer():
    proposal = planned("barometer", "hPa", range=[790, 1090], division=1, accuracy_class=0.05)
    points = [point.nominal for point in proposal.points]
    assert 1000 in points
    assert max(high - low for low, high in pairwise(points)) <= 50
    assert (sum(len(point.series) == 6 for point in proposal.points), proposal.soak_hours) == (3, 10)


@pytest.mark.parametrize(
    ("grade", "points", "preloads"), [(0.06, 10, 3), (0.1, 10, 2), (0.6, 10, 2), (1, 5, 1), (2.5, 5, 1), (4, 4, 1)]
)
def test_the_class_sets_points_and_preloads(grade, points, preloads):
    assert len(planned("en837", accuracy_class=grade).points) == points
    assert planned("dkd-b", accuracy_class=grade).preloads == preloads


@pytest.mark.parametrize(
    ("grade", "expected"),
    [
        (1.6, ["cg17-basic", "dkd-c", "ecomet-basic"]),
        (0.6, ["cg17-basic", "dkd-b", "ecomet-basic"]),
        ("4A", ["cg17-standard", "dkd-b", "ecomet-standard"]),
        (0.05, ["cg17-comprehensive", "dkd-a", "ecomet-comprehensive"]),
    ],
)
def test_a_sequence_is_suggested_from_the_class(grade, expected):
    assert [suggest_sequence(gauge(accuracy_class=grade), family) for family in ("cg17", "dkd", "ecomet")] == expected


@pytest.mark.parametrize("sequence", SEQUENCES)
@QUICK
@given(
    low=st.sampled_from([0, 0, -1, -3, -20, -100, 4, 800]),
    marks=st.integers(1, 300),
    division=st.sampled_from(["0.02", "0.1", "0.25", "1", "5"]),
    grade=st.sampled_from([0.02, 0.05, 0.25, 0.6, 1.6, 4, "B", None]),
    stop=st.booleans(),
    remounted=st.booleans(),
)
def test_a_filled_plan_is_complete(sequence, low, marks, division, grade, stop, remounted):
    step = Decimal(division)
    ends = [float(low * step), float((low + marks) * step)]
    instrument = {
        "range": ends,
        "division": float(step),
        "accuracy_class": grade,
        "pointer_stop": stop,
        "element": "capsule",
    }
    method = {"sequence": sequence, "subdivisions": 5, "remounted": remounted}
    points = plan(validate(GaugeInstrument, instrument), validate(GaugeMethod, method), "hPa").points
    readings = [
        {"nominal": float(p.nominal), "indication": [float(p.nominal) if n in p.series else None for n in range(1, 7)]}
        for p in points
    ]
    sheet = plain(unit="hPa", instrument=instrument, method=method, readings=readings, standards__0__range=None)
    unwanted = {"incomplete", "point-outside-range", "points-far-apart", "points-misplaced"}
    assert not unwanted & {finding.code for finding in evaluate(sheet).findings}
    assert all(one.nominal < other.nominal for one, other in pairwise(points))
    assert float(points[-1].nominal) == ends[1]
    if marks > 10 and -1 not in (low, -(low + marks)):
        assert all(point.nominal % step == 0 for point in points)
