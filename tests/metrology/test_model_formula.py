"""What a formula may say, and where a refusal points."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labsys.metrology import WorksheetError, evaluate
from labsys.metrology.units import convert
from labsys.metrology.units.scales import scale


def sheet(model, **inputs):
    return {"procedure": "budget", "model": model, "inputs": inputs or {"x": {"value": 2, "u": 0.1}}}


@pytest.mark.parametrize(
    ("model", "value"),
    [
        *[("-x^2", -4), ("x**3**2", 512), ("x^-1*4", 2), ("8/x/2", 2), ("1 - x - 3", -4), ("3 × x − 1", 5)],
        *[("max(1, x, 0)", 2), ("pow(x, 3)", 8), ("ln(e) * x", 2), ("x*pi", 2 * math.pi), ("+x*1.5e1", 30)],
        ("x" + "+x" * 999, 2000),
    ],
    ids=lambda each: str(each)[:20],
)
def test_arithmetic_follows_the_usual_order(model, value):
    assert evaluate(sheet(model)).points[0].value == pytest.approx(value)


def test_an_input_wins_over_a_constant_and_may_have_any_letters():
    inputs = {"e": {"value": 5, "u": 1}, "δθ": {"value": 1}, "lambda": {"value": 2}}
    assert evaluate(sheet("e + δθ + lambda", **inputs)).points[0].value == 8


@pytest.mark.parametrize(
    ("model", "position", "words"),
    [
        ("x + 9**9**9", 6, "overflows"),
        ("x * 1e999", 5, "overflows"),
        ("exp(x * 1000)", 1, "overflows"),
        ("1 / (x - 2)", 3, "divides by zero"),
        ("sqrt(-x)", 1, "not defined"),
        ("(-x)^0.5", 5, "not defined"),
        ("sqrt(x - 2)", 1, "no finite slope"),
        ("x + drift", 5, "not one of the inputs"),
        ("x.real", 2, "not arithmetic"),
        ("x²", 2, "not arithmetic"),
        ("open('a')", 1, "not a function"),
        ("2 x", 3, "operator"),
        ("x * 1,5", 6, "decimal point"),
        ("2 * (x + 1", 5, "never closed"),
        ("x)", 2, "never opened"),
        ("x +", 4, "ends too soon"),
        ("x // 2", 4, "stands where"),
        ("sin(x, 1)", 1, "takes 1"),
        ("(" * 999 + "x" + ")" * 999, 102, "nested"),
        ("-" * 1999 + "x", 102, "nested"),
        ("x^" * 999 + "x", 203, "nested"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_refusal_points_at_the_place(model, position, words):
    with pytest.raises(WorksheetError) as refused:
        evaluate(sheet(model))
    (problem,) = refused.value.problems
    assert (problem.path, problem.parameters["position"]) == ("model", position)
    assert words in problem.message


def test_second_order_terms_hold_for_the_most_inputs():
    inputs = {f"x{n}": {"value": 1, "u": 0.001} for n in range(200)}
    point = evaluate({**sheet("*".join(inputs), **inputs), "second_order": True}).points[0]
    assert point.u**2 == pytest.approx(200e-6 + 200 * 199 / 2 * 1e-12, rel=1e-12)


PIECES = ["x", "y", "0", "2", "1e300", "1e-300", *"+-*/^(),", "sqrt(", "log(", "atan2(", "max(", "abs(", "exp(", "{"]


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=7).map("".join), st.booleans())
@pytest.mark.filterwarnings("error")
def test_any_text_gives_a_finite_result_or_a_refusal(model, second_order):
    inputs = {"x": {"value": 0, "u": 1}, "y": {"value": 1e30, "u": 1e-30}}
    try:
        point = evaluate({**sheet(model, **inputs), "second_order": second_order}).points[0]
    except WorksheetError as refusal:
        assert str(refusal)
    else:
        assert math.isfinite(point.value + point.U)


@pytest.mark.parametrize("unit", ["9**9**9", "m^99", "m**9**9", "(((m)))", "W/m K", "dB", "1000 m", "m/", "Qm9*Qm9"])
def test_a_unit_is_never_a_calculation(unit):
    with pytest.raises(WorksheetError, match="unit"):
        scale(unit)


@pytest.mark.parametrize(
    ("unit", "other", "size"),
    [
        *[("g/cm³", "kg m^-3", 1000), ("µm", "nm", 1000), ("kΩ", "ohm", 1000), ("ppm/°C", "1/K", 1e-6)],
        *[("mmH2O", "Pa", 9.80665), ("kgf/cm2", "kPa", 98.0665), ("L/min", "m3/h", 0.06), ("°", "arcmin", 60)],
        *[("N·m", "Nm", 1), ("mK", "delta_degF", 0.0018), ("mV/V", "%", 0.1), ("lb", "g", 453.59237)],
    ],
)
def test_units_are_read_as_people_write_them(unit, other, size):
    assert convert(1, unit, other) == pytest.approx(size, rel=1e-13)
