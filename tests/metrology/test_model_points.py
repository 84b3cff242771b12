"""A model's points: their standards, their printed figures, and slips in typing."""

import random
from decimal import Decimal

import pytest

from labsys.metrology import evaluate


def compared(rows, *, standards=None, unit="V", **rest):
    """Each row is a nominal, the indications and the references."""
    inputs = {"x": {"unit": unit, "shown": True}, "s": {"unit": unit, "standard": "reference", "shown": True}}
    stated = [{"uncertainty": 0.02}] if standards is None else standards
    sheet = {"procedure": "budget", "unit": unit, "model": "x - s", "gives": "error", "inputs": inputs}
    readings = [{"nominal": nominal, "values": {"x": x, "s": s}} for nominal, x, s in rows]
    return evaluate({**sheet, "standards": [{"role": "reference", **s} for s in stated], "readings": readings, **rest})


def cells(result, code):
    return [cell for finding in result.findings if finding.code == code for cell in finding.cells]


def exact(*nominals):
    return [(nominal, nominal, nominal) for nominal in nominals]


def test_a_point_takes_the_narrowest_standard_in_any_unit():
    standards = [
        {"name": "wide", "unit": "kNm", "range": [0, 2], "uncertainty": 0.001},
        {"name": "fine", "unit": "cNm", "range": [0, 330], "uncertainty": 2},
    ]
    result = compared(exact(0.5, 3.3, 3.31, 2005), standards=standards, unit="N m")
    assert [point.budget[2].standard for point in result.points] == ["fine", "fine", "wide", "wide"]
    assert result.findings == []


def test_a_block_names_each_of_its_rows():
    transducer = {"range": [10, 2000], "uncertainty": 0.02}
    result = compared(exact(2, 100, 2), standards=[transducer], unit="N m")
    assert cells(result, "standard-out-of-range") == ["readings.0.values.s", "readings.2.values.s"]
    result = compared(exact(5, 100), standards=[transducer, transducer, {"range": [0, 9], "uncertainty": 1}])
    assert cells(result, "standard-ambiguous") == ["readings.1.values.s"]
    result = compared(exact(0, 1, 0), model="x*x/s")
    assert cells(result, "model-undefined") == ["readings.0", "readings.2"]


def test_a_short_budget_names_what_it_lacks():
    assert cells(compared(exact(1), standards=[]), "incomplete") == ["inputs.s.standard"]
    standards = [{"range": [0, 1], "uncertainty": 1}, {"range": [0, 10]}]
    assert cells(compared(exact(5), standards=standards), "incomplete") == ["standards.1.uncertainty"]


@pytest.mark.parametrize(
    ("x", "s", "U", "printed"),
    [
        ([25.00095] * 3, [25.002, 25.001, 25.000], 0.001, {"x": "25.0010", "s": "25.0010"}),
        ([25.01266] * 3, [25.00, 25.01, 25.00], 0.02, {"x": "25.013", "s": "25.003"}),
    ],
)
def test_a_printed_mean_is_the_mean_of_the_readings(x, s, U, printed):
    shown = compared([(25, x, s)], standards=[{"uncertainty": U}]).points[0].reported.inputs
    assert shown == printed


def judged(value, rule, **limits):
    return compared([(10, 10 + value, 10)], decision_rule=rule, **limits).points[0]


def test_a_long_limit_is_rounded_inwards_and_a_written_one_is_kept():
    simple = {"kind": "simple"}
    shown = judged(0.1, simple, instrument={"mpe": 0.5 / 1.8}).reported
    assert (shown.lower, shown.upper, shown.mpe) == ("-0.2777", "0.2777", "0.2777")
    shown = judged(0.1, simple, limits=[1 / 90, 2 / 3]).reported
    assert (shown.lower, shown.upper, shown.mpe) == ("0.0112", "0.6666", None)
    assert judged(0.1, simple, instrument={"mpe": 0.150125}).reported.mpe == "0.150125"


def test_a_reader_reaches_the_same_verdict_from_the_printed_limit():
    chance = random.Random(3)
    for _trial in range(200):
        mpe, factor = chance.uniform(0.05, 0.3), chance.choice([0.837, 1, 1.5])
        value = mpe - 0.02 * factor + chance.uniform(-0.001, 0.001)
        point = judged(value, {"kind": "guard-band", "factor": factor}, instrument={"mpe": mpe})
        error, U, limit = (Decimal(each) for each in (point.reported.value, point.reported.U, point.reported.mpe))
        assert limit <= mpe
        assert len(point.reported.mpe) <= 7
        assert point.decision == ("pass" if error <= limit - Decimal(str(factor)) * U else "fail")


def thermometer(count=3):
    def series(centre):
        return [round(centre + each, 2) for each in (0, 0.01, -0.01)[:count]]

    return [(nominal, series(nominal + 0.12), series(nominal + 0.02)) for nominal in (0, 25, 50, 75, 100)]


def suspects(rows, **rest):
    return cells(compared(rows, unit="degC", **rest), "probable-typing-error")


@pytest.mark.parametrize("instrument", [{}, {"mpe": 0.2}])
@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("typed", [2512, 251.2, 2.512, 77.22, 298.27, -25.12, 50.12, 35.12])
@pytest.mark.parametrize("name", ["x", "s"])
def test_a_slip_is_pointed_at(name, typed, count, instrument):
    rows = thermometer(count)
    rows[1][1 + (name == "s")][-1] = typed
    found = suspects(rows, instrument=instrument)
    assert f"readings.1.values.{name}.{count - 1}" in found
    assert len(found) == 1 or (count, typed) == (2, 35.12)


def test_a_wrong_digit_stands_out_among_its_fellows():
    rows = thermometer()
    rows[2][1][0] = 51.12
    assert suspects(rows) == ["readings.2.values.x.0"]


def test_a_row_typed_at_the_wrong_nominal_is_pointed_at():
    rows = thermometer(1)
    rows[1] = (25, *rows[2][1:])
    assert suspects(rows) == ["readings.1.values.x.0", "readings.1.values.s.0"]


def test_a_whole_column_in_another_unit_is_pointed_at():
    rows = [(nominal, round(1.8 * x[0] + 32, 2), s[0]) for nominal, x, s in thermometer(1)]
    assert suspects(rows) == [f"readings.{row}.values.x" for row in range(5)]


def test_a_slip_is_found_in_an_input_that_is_nothing_like_the_nominal():
    inputs = {"V": {"unit": "mV", "u": 0.001}, "R": {"unit": "ohm", "value": 0.1, "u": 1e-5}}
    readings = [{"nominal": n, "values": {"V": V}} for n, V in ((1, 100.02), (2, 2000.3), (5, 500.1))]
    sheet = {"procedure": "budget", "unit": "A", "model": "V/R", "gives": "value", "inputs": inputs}
    assert cells(evaluate({**sheet, "readings": readings}), "probable-typing-error") == ["readings.1.values.V"]


@pytest.mark.parametrize("readings", [[25.0, 250, 25.0], [1.0002, 1000.3, 1.0004], [25.001, 52.002, 25.003]])
def test_a_single_point_is_checked_too(readings):
    result = evaluate({"procedure": "budget", "model": "x", "inputs": {"x": {"readings": readings}}})
    assert cells(result, "probable-typing-error") == ["inputs.x.readings.1"]


@pytest.mark.parametrize("seed", range(4))
def test_honest_readings_raise_no_alarm_even_from_a_failing_instrument(seed):
    chance = random.Random(seed)
    for _trial in range(100):
        nominals = chance.choice([[0, 25, 50, 75, 100], [1, 10, 100, 1000], [-10, 0, 10, 0], [20], [0, 100]])
        count, places = chance.choice([1, 2, 3, 5, 10]), chance.choice([1, 2, 3])
        step, gain, growth = 10**-places, chance.gauss(0, 0.01), chance.choice([0, 1e-4])
        noise, offset = step * chance.choice([0.2, 1, 3]), step * chance.gauss(0, 3)
        rows = []
        for nominal in nominals:
            true, s = nominal + chance.gauss(0, 0.05), noise + growth * abs(nominal)
            x = [round(true * (1 + gain) + offset + chance.gauss(0, s), places) for _each in range(count)]
            rows.append((nominal, x, [round(true + chance.gauss(0, s / 3), places + 1) for _each in range(count)]))
        instrument = chance.choice([{}, {"mpe": {"absolute": 3 * step, "of_reading": 0.002}}])
        assert suspects(rows, instrument=instrument, standards=[{"uncertainty": step}]) == [], (rows, instrument)
