"""Worksheets that are sound, though they sit at the edge of a rule."""

import pytest

from labsys.metrology import evaluate
from labsys.metrology.media import Medium
from labsys.metrology.standards import Standard
from tests.metrology.test_monte_carlo import GAUGE


def model(**inputs):
    return {"procedure": "budget", "unit": "1", "model": "+".join(inputs), "inputs": inputs}


def codes(worksheet):
    return [finding.code for finding in evaluate(worksheet).findings]


def test_a_standard_may_read_just_beyond_its_range_but_not_beyond_its_errors():
    plain = Standard(role="reference", range=(0, 10))
    assert [plain.covers([reading], "bar") for reading in (-0.001, 10.05, 10.06)] == [True, True, False]
    assert not plain.model_copy(update={"errors": [(0, 0), (10, 0)]}).covers([10.01], "bar")


def test_a_barometer_makes_a_gauge_absolute_unless_it_says_otherwise():
    sheet = {**GAUGE, "standards": [*GAUGE["standards"], {"role": "barometer", "mpe": 0.05}]}
    sheet["conditions"] = {"temperature": [20, 20], "barometric_pressure": 100}
    assert "barometer-not-absolute" not in codes(sheet)
    assert "barometer-not-absolute" in codes({**sheet, "instrument": {**GAUGE["instrument"], "mode": "gauge"}})


def test_a_light_medium_is_no_liquid():
    assert [Medium(name="other", density=density).liquid for density in (1.6, 850)] == [False, True]


def test_stated_degrees_of_freedom_reach_readings_and_the_simulation():
    assert evaluate(model(x={"readings": [1, 2, 3], "dof": 30})).points[0].dof == pytest.approx(30)
    (point,) = evaluate({**model(x={"value": 0, "u": 1, "dof": 4}), "monte_carlo": {"trials": 1e6}}).points
    assert point.monte_carlo.symmetric == pytest.approx((-2.776, 2.776), abs=0.03)


def test_correlated_readings_and_a_rule_without_limits_are_warned_of():
    sheet = model(a={"readings": [1, 2, 3]}, b={"readings": [1, 2, 3]})
    assert codes({**sheet, "correlations": [["a", "b", 1]]}) == ["correlated-degrees"]
    assert codes({**sheet, "decision_rule": {"kind": "simple"}}) == ["no-limit"]
