from decimal import Decimal
from math import hypot
from statistics import fmean, stdev

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labsys.metrology import WorksheetError, evaluate
from labsys.metrology.capability import Sample, fit_capability, with_scatter
from tests.metrology.worksheets import QUICK, plain

NOMINALS = (2, 4, 6, 8, 10)
STEEL = {"material": "steel"}
ROOM = {"temperature": [19.5, 20.5], "temperature_difference": 0.1}


def length(procedure, **more):
    readings = [{"nominal": x, "values": [0, 0.01] if more else [x, x + 0.001]} for x in NOMINALS]
    standards = [{"role": "reference", "uncertainty": 0.0001, **STEEL}]
    return {"procedure": procedure, "unit": "mm", "instrument": STEEL, "conditions": ROOM} | {
        "standards": standards,
        "readings": readings,
        **more,
    }


def chamber():
    def row(x):
        return {
            "setpoint": {"temperature": x, "humidity": 50},
            "indication": {"temperature": [x, x], "humidity": [50, 50]},
            "temperature": {"A": [x, x + 0.02], "B": [x, x + 0.01]},
            "humidity": [50, 50.2],
        }

    return {
        "procedure": "chamber",
        "instrument": {"temperature": {"resolution": 0.1}, "humidity": {"resolution": 1}},
        "method": {"kind": "C", "reference_sensor": "A"},
        "standards": [{"role": "thermometer", "uncertainty": 0.05}, {"role": "hygrometer", "uncertainty": 1}],
        "readings": [row(x) for x in NOMINALS],
    }


# Each with the result's unit per worksheet's unit.
SHEETS = {
    "pressure": (plain(), 1),
    "caliper": (length("caliper"), 1),
    "blocks": (length("gauge-block", deviation_unit="um"), 1000),
    "chamber": (chamber(), 1),
    "display": (
        {
            "procedure": "chamber-simulation",
            "instrument": {"range": [0, 10], "resolution": 0.1, "signal": {"kind": "pt100"}},
            "standards": [{"role": "simulator", "uncertainty": 0.01}],
            "readings": [{"nominal": x, "up": [x]} for x in NOMINALS],
        },
        1,
    ),
    "model": (
        {
            "procedure": "budget",
            "model": "x",
            "inputs": {"x": {"u": 0.001}},
            "readings": [{"nominal": x, "values": {"x": x}} for x in NOMINALS],
        },
        1,
    ),
}
ROWS = st.fixed_dictionaries(
    {
        "quantity": st.just("temperature"),
        "range": st.lists(st.integers(-1, 11), min_size=2, max_size=2).map(sorted),
        "cmc": st.fixed_dictionaries(
            {
                "absolute": st.integers(1, 99_999).map(lambda n: n / 50_000),
                "of_reading": st.integers(0, 999).map(lambda n: n / 10_000),
                "combine": st.sampled_from(["sum", "rss"]),
            }
        ),
    }
)


@QUICK
@given(st.sampled_from(list(SHEETS)), st.lists(ROWS, max_size=4))
def test_no_reported_uncertainty_is_under_a_row_that_covers_its_point(name, scope):
    sheet, scale = SHEETS[name]
    points = [each for each in evaluate({**sheet, "scope": scope}).model_dump()["points"] if each.get("unit") != "%RH"]
    assert len(points) >= len(NOMINALS)
    for point in points:
        x = point.get("setpoint", point.get("nominal"))
        covering = [row["cmc"] for row in scope if row["range"][0] <= x <= row["range"][1]]
        assert point["accredited"] == bool(covering)
        for cmc in covering:
            terms = cmc["absolute"], cmc["of_reading"] * x
            floor = Decimal(f"{scale * (sum(terms) if cmc['combine'] == 'sum' else hypot(*terms)):.10g}")
            assert all(Decimal(each["reported"]["U"]) >= floor for each in (point, *point.get("sensors", ())))
            if name == "pressure":
                assert Decimal(point["reported"]["U_percent"]) >= 10 * floor


def test_the_largest_of_touching_rows_and_the_worksheets_own_cmc_holds():
    scope = [{"range": [0, 4], "cmc": 0.2}, {"range": [4, 8], "cmc": 0.5}]
    points = evaluate(plain(scope=scope, cmc={"of_reading": 0.07})).points[::2]
    assert [point.reported.U for point in points] == ["0.20", "0.20", "0.50", "0.50", "0.56", "0.70"]
    assert [point.accredited for point in points] == [True] * 5 + [False]


def test_without_a_scope_nothing_is_judged():
    assert {point.accredited for point in evaluate(plain()).points} == {None}


def test_a_chambers_quantities_take_their_own_rows():
    scope = [{"quantity": "humidity", "range": [0, 100], "cmc": 9}]
    temperature, humidity = evaluate({**chamber(), "scope": scope}).points[:2]
    assert (temperature.accredited, temperature.cmc, humidity.accredited, humidity.U) == (False, None, True, 9)
    with pytest.raises(WorksheetError, match=r"scope\.0\.quantity"):
        evaluate({**chamber(), "scope": [{"range": [0, 100], "cmc": 9}]})


@pytest.mark.parametrize("cmc", [0, {"of_span": 0.001}, -1, "1"])
def test_a_row_that_states_no_capability_is_refused(cmc):
    with pytest.raises(WorksheetError, match=r"scope\.0\.cmc"):
        evaluate(plain(scope=[{"range": [0, 1], "cmc": cmc}]))


@QUICK
@given(
    st.lists(st.tuples(st.integers(-500, 500), st.floats(1e-4, 10)), min_size=1, max_size=12),
    st.sampled_from(["linear", "quadratic"]),
)
def test_the_fitted_formula_is_under_no_sample(samples, form):
    cmc = fit_capability([Sample(index, *each) for index, each in enumerate(samples)], form).cmc
    assert all(cmc.at(nominal, 0) >= U * (1 - 1e-8) for nominal, U in samples)


@QUICK
@given(st.lists(st.integers(-999, 999), min_size=2, max_size=9), st.floats(0.001, 10))
def test_scattered_readings_keep_their_mean_and_have_the_stated_deviation(readings, s):
    scattered = with_scatter(readings, s)
    assert (fmean(scattered), stdev(scattered)) == pytest.approx((fmean(readings), s), abs=1e-9)
