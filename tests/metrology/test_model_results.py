"""The budget of any model, against GTC, against closed forms, and under a change of units."""

import math
import random
from itertools import product

import GTC
import numpy as np
import pytest
from numpy.polynomial import chebyshev

from labsys.metrology import WorksheetError, evaluate
from labsys.metrology.procedures.budget.operations import FUNCTIONS

# Each keeps its argument where the function is defined and smooth.
UNARY = [
    *("sin({})", "cos({})", "atan({})", "tanh({})", "-({})", "({})**2", "exp(sin({}))", "sqrt(1+({})**2)"),
    *("log(2+cos({}))", "log10(3+sin({}))", "asin(sin({})/2)", "acos(cos({})/2)", "tan(sin({}))", "sinh(cos({}))"),
]
BINARY = ["({}+{})", "({}-{})", "({}*{})", "({}/(2+sin({})))", "(2+cos({}))**sin({})", "atan2({},3+sin({}))"]


def run(model, inputs, **rest):
    return evaluate({"procedure": "budget", "model": model, "inputs": inputs, **rest})


def codes(result):
    return [finding.code for finding in result.findings]


def random_model(chance, depth=3):
    if not depth:
        return chance.choice("abc")
    form = chance.choice(UNARY if chance.random() < 0.35 else BINARY)
    return form.format(random_model(chance, depth - 1), random_model(chance, depth - 1))


def by_gtc(model, numbers):
    return eval(model, vars(GTC).copy(), numbers)


@pytest.mark.parametrize("seed", range(60))
def test_random_models_agree_with_gtc(seed):
    chance = random.Random(seed)
    model, correlated = random_model(chance) + "+a*b-c", seed % 2
    inputs = {name: {"value": chance.uniform(0.5, 2), "u": chance.uniform(0.001, 0.05)} for name in "abc"}
    for each in () if correlated else inputs.values():
        each["dof"] = chance.randint(2, 30)
    numbers = {
        name: GTC.ureal(each["value"], each["u"], each.get("dof", math.inf), independent=not correlated)
        for name, each in inputs.items()
    }
    correlations = [["a", other, chance.uniform(-0.7, 0.7)] for other in "bc"] if correlated else []
    for a, b, r in correlations:
        GTC.set_correlation(r, numbers[a], numbers[b])
    expected, point = by_gtc(model, numbers), run(model, inputs, correlations=correlations).points[0]
    assert (point.value, point.u, point.dof or math.inf) == pytest.approx((expected.x, expected.u, expected.df))
    slopes = [GTC.reporting.sensitivity(expected, number) for number in numbers.values()]
    assert [line.sensitivity for line in point.budget] == pytest.approx(slopes, rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("seed", range(15))
def test_simultaneous_readings_agree_with_gtc(seed):
    chance = random.Random(seed)
    model, common = random_model(chance) + "+a*b-c", [chance.gauss(0, 0.01) for _ in range(6)]
    series = {name: [1 + shift + chance.gauss(0, 0.01) for shift in common] for name in "ab"}
    numbers = dict(zip("ab", GTC.type_a.multi_estimate_real(list(series.values())), strict=True))
    expected = by_gtc(model, {**numbers, "c": GTC.ureal(1, 0.004, 8)})
    inputs = {name: {"readings": each} for name, each in series.items()} | {"c": {"value": 1, "u": 0.004, "dof": 8}}
    point = run(model, inputs, simultaneous=[["a", "b"]]).points[0]
    assert (point.value, point.u, point.dof) == pytest.approx((expected.x, expected.u, expected.df))


REACH = 0.04
SMOOTH = {name: f"{name}(a*b)" for name, each in FUNCTIONS.items() if each.arguments == 1}
SMOOTH |= {"acosh": "acosh(1+a*b)", "power": "a**b/(a+b)**3", "atan2": "atan2(a,b*b)*atan2(b,a)", "hypot": "hypot(a,b)"}


@pytest.mark.parametrize("model", SMOOTH.values())
def test_second_order_terms_are_those_of_the_guide(model):
    values, u = (0.6, 0.8), (0.03, 0.05)

    # The derivatives come from a polynomial through the model's values on a small grid.
    names = {**vars(math), "abs": abs}
    grid = list(product(chebyshev.chebpts1(11), repeat=2))
    heights = [eval(model, names, {"a": values[0] + REACH * x, "b": values[1] + REACH * y}) for x, y in grid]
    fitted = np.linalg.solve(chebyshev.chebvander2d(*np.transpose(grid), [10, 10]), heights).reshape(11, 11)

    def slope(*axes):
        derived = fitted
        for axis in axes:
            derived = chebyshev.chebder(derived, scl=1 / REACH, axis=axis)
        return chebyshev.chebval2d(0, 0, derived)

    terms = sum((slope(i, j) ** 2 / 2 + slope(i) * slope(i, j, j)) * (u[i] * u[j]) ** 2 for i in (0, 1) for j in (0, 1))
    inputs = {name: {"value": value, "u": each} for name, value, each in zip("ab", values, u, strict=True)}
    first, second = (run(model, inputs, second_order=on).points[0].u for on in (False, True))
    assert first == pytest.approx(math.hypot(slope(0) * u[0], slope(1) * u[1]), rel=1e-9)
    assert second**2 - first**2 == pytest.approx(terms, rel=1e-5, abs=1e-14)


def test_second_order_terms_allow_for_correlation():
    inputs = {name: {"value": 0, "u": 1} for name in "ab"}
    assert run("a*b", inputs, correlations=[["a", "b", 0.5]], second_order=True).points[0].u ** 2 == pytest.approx(1.25)
    assert codes(run("a*b", inputs)) == ["zero-uncertainty", "second-order"]


def test_correlated_rectangles_are_not_taken_for_a_trapezoid():
    inputs = {name: {"value": 0, "distribution": "rectangular", "half_width": 1} for name in "ab"}
    assert run("a-b", inputs).points[0].coverage == "trapezoidal"
    assert run("a-b", inputs, correlations=[["a", "b", 0.9]]).points[0].coverage == "normal"
    assert codes(run("a-b", inputs, correlations=[["a", "b", 1]])) == ["zero-uncertainty"]


LENGTHS = {"mm": 1, "um": 1000, "m": 0.001, "inch": 1 / 25.4}
TEMPERATURES = {"degC": (1, 0), "K": (1, 273.15), "degF": (1.8, 32)}


@pytest.mark.parametrize("seed", range(25))
def test_a_change_of_units_changes_no_verdict(seed):
    chance = random.Random(seed)
    length, warmth = 100 + chance.uniform(-0.012, 0.012), chance.uniform(18, 22)

    def point(unit, other, scale, result):
        (gain, zero), size = TEMPERATURES[scale], LENGTHS[result]
        inputs = {
            "l": {"value": length * LENGTHS[unit], "u": 0.001 * LENGTHS[unit], "unit": unit},
            "l0": {"value": 100 * LENGTHS[other], "unit": other},
            "t": {"value": warmth * gain + zero, "u": 0.5 * gain, "unit": scale},
            "t0": {"value": 20, "unit": "degC"},
            "alpha": {"value": 11.5, "u": 1, "unit": "ppm/K"},
        }
        judged = {"limits": [-0.008 * size, 0.008 * size], "decision_rule": {"kind": "non-binary"}}
        return run("l*(1-alpha*(t-t0))-l0", inputs, unit=result, **judged).points[0]

    plain, result = point("mm", "mm", "degC", "mm"), chance.choice(["um", "m"])
    changed = point(*chance.choices(list(LENGTHS), k=2), chance.choice(list(TEMPERATURES)), result)
    assert (changed.decision, changed.k) == (plain.decision, plain.k)
    assert float(changed.reported.value) == pytest.approx(float(plain.reported.value) * LENGTHS[result])
    assert pytest.approx(plain.U * LENGTHS[result]) == changed.U


def temperatures(model, unit, *given):
    inputs = {name: {"value": v, "u": 0.1, "unit": own} for name, (v, own) in zip("abc", given, strict=False)}
    return run(model, inputs, unit=unit).points[0].value


@pytest.mark.parametrize(
    ("model", "unit", "given", "value"),
    [
        ("a-b", "degC", [(25, "degC"), (20, "degC")], 5),
        ("a-b", "degF", [(25, "degC"), (293.15, "K")], 9),
        ("a-b", "degC", [(25, "degC"), (0.5, "K")], 24.5),
        ("a+b", "degC", [(25, "degC"), (0.5, "degC")], 25.5),
        ("a+b", "degC", [(25, "degC"), (50, "K")], 75),
        ("a+b", "K", [(25, "degC"), (9, "delta_degF")], 303.15),
        ("a-b+c", "degC", [(77, "degF"), (20, "degC"), (100, "mK")], 5.1),
        ("(a+b)/2", "degF", [(0, "degC"), (212, "degF")], 122),
        ("a", "degC", [(4.2, "K")], -268.95),
        ("a+b/c", "degC", [(20, "degC"), (80, "uV"), (40, "uV/K")], 22),
    ],
)
def test_a_temperature_is_told_from_a_difference(model, unit, given, value):
    assert temperatures(model, unit, *given) == pytest.approx(value, abs=1e-10)


@pytest.mark.parametrize(
    ("model", "unit", "given", "words"),
    [
        ("a*b", "1", [(2, "degC"), (1e-5, "1/K")], "zero is arbitrary"),
        ("a+b", "degF", [(25, "degC"), (0.5, "degC")], "do not add up"),
        ("a-b+c", "K", [(21, "degC"), (20, "degC"), (0, "degC")], "do not add up"),
        ("c+a-b", "degF", [(21, "degC"), (20, "degC"), (0, "degC")], "do not add up"),
        ("a-b", "degC", [(25, "degC"), (77, "K")], "temperature or a difference"),
        ("a/b", "degC", [(80, "uV"), (40, "uV/K")], "temperature or a difference"),
        ("a+b", "mm", [(1, "mm"), (1, "kg")], "character 2 joins"),
        ("a*b", "mm", [(1, "mm"), (1, "mm")], r"dimension m\^2"),
        ("sin(a)", "1", [(1, "mm")], "pure number"),
        ("a", "%", [(60, "%RH")], "cannot be converted"),
    ],
)
def test_units_that_do_not_agree_are_refused(model, unit, given, words):
    with pytest.raises(WorksheetError, match=words):
        temperatures(model, unit, *given)


@pytest.mark.parametrize(
    "stated",
    [
        *({"u": 1}, {"value": 1, "U": 1}, {"value": 1, "u": 1, "k": 2}, {"value": 1, "half_width": 1}),
        *({"value": 1, "distribution": "arcsine"}, {"value": 1, "u": 1, "U": 2, "k": 2}, {"readings": [1, 2], "u": 1}),
        *({"readings": [1, "2"]}, {"value": 1, "u": {"of_span": 0.1}}),
    ],
)
def test_an_input_is_stated_in_one_way(stated):
    with pytest.raises(WorksheetError, match=r"^inputs\.x\."):
        run("x", {"x": stated})


def weighings(*rows, **rest):
    inputs = {"shown": {"unit": "g"}, "load": {"unit": "g", "standard": "weights"}}
    weights = [
        {"role": "weights", "name": f"{mass} mg", "unit": "mg", "uncertainty": 2, "errors": [[mass, -3]]}
        for mass in (100_000, 200_000)
    ]
    readings = [{"nominal": load, "values": {"load": load, "shown": shown}} for load, shown in rows]
    return run("shown-load", inputs, **{"unit": "g", "standards": weights, "readings": readings, **rest})


def test_each_row_is_corrected_by_the_standard_that_covers_it():
    result = weighings((100, [100.01, 100.01]), (200, 200.02), cmc={"of_reading": 2e-5}, monte_carlo={"trials": 20000})
    assert [(p.reported.value, p.reported.U) for p in result.points] == [("0.0070", "0.0020"), ("0.0170", "0.0040")]
    assert [point.budget[2].standard for point in result.points] == ["100000 mg", "200000 mg"]
    simulated = result.points[1].monte_carlo
    assert (simulated.value, simulated.u) == pytest.approx((0.017, 0.001), abs=3e-5)
    assert codes(result) == []
    assert codes(weighings((150, 150))) == ["standard-out-of-range"]


def test_half_filled_rows_give_what_they_can():
    result = weighings((100, None), (200, [200.02, None, 200.04]))
    assert [(point.row, round(point.value, 6)) for point in result.points] == [(1, 0.027)]
    assert codes(result) == ["incomplete"]
    assert "incomplete" in codes(weighings((100, 100), standards=[]))


def test_a_row_at_which_the_model_fails_blocks_and_spares_the_others():
    rows = [{"nominal": value, "values": {"x": value}} for value in (0, 2)]
    result = run("1/x", {"x": {"u": 0.001}}, readings=rows)
    assert ([point.value for point in result.points], codes(result)) == ([0.5], ["model-undefined"])


@pytest.mark.parametrize(
    ("nominal", "mpe", "value", "expected"),
    [
        (1e7, 1e-5, 10_000_000.000004, ("9999999.99999", "10000000.00001", "pass")),
        (1e7, 1e-5, 10_000_000.000012, ("9999999.99999", "10000000.00001", "fail")),
        (0.3, {"absolute": 0.27, "of_reading": 0.1}, 0.1, ("0", "0.6", "pass")),
    ],
)
def test_limits_around_a_nominal_keep_their_digits(nominal, mpe, value, expected):
    row = {"nominal": nominal, "values": {"f": value}}
    more = {"gives": "value", "instrument": {"mpe": mpe}, "decision_rule": {"kind": "simple"}}
    result = run("f", {"f": {"u": 1e-6}}, readings=[row], **more)
    (point,) = result.points
    assert (point.reported.lower, point.reported.upper, point.decision, codes(result)) == (*expected, [])
