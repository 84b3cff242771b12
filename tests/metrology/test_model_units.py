"""Quantities that share a dimension: each gives the right figure, or a refusal that names the unit."""

import random
from itertools import permutations
from math import pi, radians, sin, tan, tau

import pytest

from labsys.metrology import WorksheetError, evaluate
from labsys.metrology.units import convert
from labsys.metrology.units.scales import alike, convertible


def value_of(model, unit, **given):
    """An input is written as "25 rps"."""
    stated = {name: text.partition(" ") for name, text in given.items()}
    inputs = {name: {"value": float(value), "u": 1e-6, "unit": own or None} for name, (value, _, own) in stated.items()}
    return evaluate({"procedure": "budget", "model": model, "unit": unit, "inputs": inputs}).points[0].value


SHAFT = {"n": "1500 rpm", "M": "20 N m"}


@pytest.mark.parametrize(
    ("model", "unit", "given", "value"),
    [
        ("n", "Hz", {"n": "25 rps"}, 25),
        ("n", "1/min", {"n": "25 rev/s"}, 1500),
        ("n", "rad/s", {"n": "1500 r/min"}, 25 * tau),
        ("2*pi*n", "rad/s", {"n": "25 rps"}, 25 * tau),
        ("2*pi*f", "rad/s", {"f": "25 Hz"}, 25 * tau),
        ("w/(2*pi)", "Hz", {"w": "100 rad/s"}, 100 / tau),
        ("w/2/pi", "rpm", {"w": "100 rad/s"}, 6000 / tau),
        ("n - f/z", "rpm", {"n": "1501 rpm", "f": "1500 Hz", "z": "60"}, 1),
        ("n - N/t", "rpm", {"n": "1501 rpm", "N": "250", "t": "10 s"}, 1),
        ("n - w", "rpm", {"n": "61 rpm", "w": "360 deg/s"}, 1),
        ("(a - b)/b", "%", {"a": "1515 rpm", "b": "25 Hz"}, 1),
        ("1/n", "ms", {"n": "1500 rpm"}, 40),
        *[(model, "W", SHAFT, 500 * tau) for model in ("2*pi*n*M", "M*n*pi*2", "M*n")],
        ("6.2832*n*M", "W", SHAFT, 3141.6),
        ("2*pi*n*M", "W", {"n": "25 Hz", "M": "2000 cNm"}, 500 * tau),
        ("2*pi*n*F*L", "W", {"n": "25 rps", "F": "40 N", "L": "0.5 m"}, 500 * tau),
        ("P/(2*pi*n)", "Nm", {"P": "1 kW", "n": "1500 rpm"}, 40 / tau),
        ("M*w", "W", {"M": "20 N m", "w": "100 rad/s"}, 2000),
        ("pi*d*n", "m/s", {"d": "100 mm", "n": "600 rpm"}, pi),
        ("r*(2*pi*n)^2", "m/s2", {"r": "1 m", "n": "60 rpm"}, tau**2),
        ("p*n", "mm/s", {"p": "5 mm/rev", "n": "120 rpm"}, 10),
        ("sin(2*pi*f*t + a)", "1", {"f": "1 Hz", "t": "0.1 s", "a": "30 deg"}, sin(tau / 10 + pi / 6)),
        ("sin(w*t)", "1", {"w": "2 1/s", "t": "0.1 s"}, sin(0.2)),
        ("sin(a)", "1", {"a": "0.25 turn"}, 1),
        ("cos(a - pi/2)", "1", {"a": "30 deg"}, 0.5),
        ("a/(2*pi*f)", "ms", {"a": "90 deg", "f": "50 Hz"}, 5),
        ("r*a", "mm", {"r": "1 m", "a": "1 deg"}, radians(1000)),
        ("a - h/L", "mrad", {"a": "3 mrad", "h": "1 mm", "L": "1 m"}, 2),
        ("s", "arcsec", {"s": "0.01 mm/m"}, 2.06264806),
        ("tan(a)", "%", {"a": "45 deg"}, 100),
        ("a^2/2", "ppm", {"a": "2 mrad"}, 2),
        ("a*(1 + e)", "deg", {"a": "10 deg", "e": "1 %"}, 10.1),
        ("e + d*tan(a)", "%", {"e": "0.1 %", "d": "0.2 crad", "a": "60 deg"}, 0.1 + 0.2 * tan(pi / 3)),
        ("atan(x)*180/pi", "1", {"x": "100 %"}, 45),
        ("A/r^2", "sr", {"A": "1 m2", "r": "2 m"}, 0.25),
        ("I/r^2", "lx", {"I": "100 cd", "r": "2 m"}, 25),
        ("h*K", "mSv", {"h": "1.2 Sv/Gy", "K": "2 mGy"}, 2.4),
        ("w*D", "Sv", {"w": "20", "D": "2 Gy"}, 40),
        ("20*D", "Sv", {"D": "2 Gy"}, 40),
        ("E/m", "Gy", {"E": "2 J", "m": "1 kg"}, 2),
        ("R/eff", "Bq", {"R": "50 cps", "eff": "25 %"}, 200),
        ("N/t", "kBq", {"N": "2000", "t": "1 s"}, 2),
        ("F*s", "J", {"F": "2 N", "s": "3 m"}, 6),
        ("W", "J", {"W": "10 ft lbf"}, 13.5581795),
        ("16*M/(pi*d^3)", "MPa", {"M": "1 N m", "d": "10 mm"}, 16 / pi),
    ],
)
def test_a_clear_meaning_gives_the_right_figure(model, unit, given, value):
    assert value_of(model, unit, **given) == pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize(
    ("model", "unit", "given", "named"),
    [
        ("w", "Hz", {"w": "100 rad/s"}, "rad/s"),
        ("n", "rad/s", {"n": "1500 1/min"}, "1/min"),
        ("w - f", "rad/s", {"w": "100 rad/s", "f": "10 Hz"}, "Hz"),
        ("w/f", "1", {"w": "100 rad/s", "f": "10 Hz"}, "Hz"),
        ("sin(f*t)", "1", {"f": "1 Hz", "t": "1 s"}, "Hz"),
        ("M*f", "W", {"M": "20 N m", "f": "25 Hz"}, "Hz"),
        ("2*pi*w*M", "W", {"M": "20 N m", "w": "100 rad/s"}, "rad/s"),
        *[(model, "W", SHAFT, "rpm") for model in ("2*pi*n*M/60", "pi*n*M/30", "M*n/9550", "0.1047*n*M", "pi*n*M")],
        ("2*pi*n", "rpm", {"n": "1500 rpm"}, "rpm"),
        ("n/60", "Hz", {"n": "1500 rpm"}, "rpm"),
        ("60*f", "rpm", {"f": "25 Hz"}, "rpm"),
        ("L*n", "m/s", {"L": "1 m", "n": "25 rps"}, "rps"),
        ("n - f - w", "rpm", {"n": "1 rpm", "f": "1 Hz", "w": "1 rad/s"}, "rad/s"),
        ("2*pi*n*M/60", "W", {"M": "20 N m", "n": "1500 1/min"}, "1/min"),
        ("r*a*pi/180", "mm", {"r": "1 m", "a": "30 deg"}, "deg"),
        ("pi*d*w", "m/s", {"d": "1 m", "w": "30 rad/s"}, "rad/s"),
        ("sin(a*pi/180)", "1", {"a": "30 deg"}, "deg"),
        ("atan(x)*180/pi", "deg", {"x": "1 %"}, "deg"),
        *[("a", unit, {"a": "45 deg"}, "deg") for unit in ("%", "ppm", "sr", "mm/m", "1")],
        ("2*(a - b)", "%", {"a": "45 deg", "b": "1 rad"}, "%"),
        ("a + 90", "deg", {"a": "45 deg"}, "deg"),
        ("a + e", "deg", {"a": "45 deg", "e": "1 %"}, "%"),
        ("(a + b)/2", "Sv", {"a": "2 Gy", "b": "2 Gy"}, "Gy"),
        ("D/t", "uSv/h", {"D": "2 mGy", "t": "1 h"}, "mGy"),
        ("(H - D)/D", "%", {"H": "2 mSv", "D": "2 mGy"}, "mSv"),
        ("A", "Hz", {"A": "2 kBq"}, "kBq"),
        ("A - R", "Bq", {"A": "2 Bq", "R": "1 cps"}, "cps"),
        ("M", "kWh", {"M": "2 kNm"}, "kNm"),
    ],
)
def test_an_unclear_meaning_is_refused_by_its_unit(model, unit, given, named):
    with pytest.raises(WorksheetError) as refused:
        value_of(model, unit, **given)
    assert named in refused.value.problems[0].parameters["units"].split(", ")


def test_an_input_that_stands_for_pi_counts_as_pi():
    inputs = {"n": {"value": 25, "u": 1, "unit": "rps"}, "M": {"value": 20, "unit": "Nm"}, "c": {"value": 6.2832}}
    point = evaluate({"procedure": "budget", "model": "c*n*M", "unit": "W", "inputs": inputs}).points[0]
    assert point.value == pytest.approx(3141.6)


@pytest.mark.parametrize(
    ("unit", "other", "size"),
    [
        *[("cNm", "N m", 0.01), ("kNm", "N m", 1000), ("dNm", "Ncm", 10), ("mNm/deg", "N m/deg", 0.001)],
        *[("kgfcm", "Nm", 0.0980665), ("ftlb", "lbf in", 12), ("mil", "um", 25.4), ("mils", "inch", 0.001)],
        *[("krpm", "Hz", 1000 / 60), ("turn", "deg", 360), ("mCi", "MBq", 37), ("rem", "mSv", 10)],
    ],
)
def test_the_trades_units_are_read(unit, other, size):
    assert convert(1, unit, other) == pytest.approx(size, rel=1e-13)


FAMILIES = [
    ("Gy", "mGy"),
    ("Sv", "rem"),
    ("Bq", "Ci"),
    ("Hz", "kHz"),
    ("rad/s", "deg/s"),
    ("deg", "mrad"),
    ("%", "ppm"),
]


def test_units_convert_within_their_quantity_only():
    for family, other in permutations([*FAMILIES, ("sr", "msr")], 2):
        assert convertible(*family)
        assert not any(convertible(a, b) or alike(a, b) for a in family for b in other)
    assert alike("Hz", "1/s")
    assert not alike("rps", "rad/s")


# Each in revolutions per second, and in newton metres.
SPEEDS = {"rps": 1, "rpm": 1 / 60, "rev/min": 1 / 60, "krpm": 50 / 3, "Hz": 1, "1/min": 1 / 60}
ANGULAR = {"rad/s": 1 / tau, "deg/s": 1 / 360}
TORQUES = {"N m": 1, "cNm": 0.01, "kNm": 1000, "Nmm": 0.001, "kgf m": 9.80665}


@pytest.mark.parametrize("seed", range(5))
def test_no_choice_of_units_is_silently_out_by_two_pi(seed):
    chance, sizes, answered = random.Random(seed), SPEEDS | ANGULAR, 0
    for _trial in range(60):
        n, m, torque = (chance.uniform(1, 100) for _each in range(3))
        (a, b, result), arm = chance.choices(list(sizes), k=3), chance.choice(list(TORQUES))
        given = {"n": f"{n / sizes[a]} {a}", "m": f"{m / sizes[b]} {b}", "M": f"{torque / TORQUES[arm]} {arm}"}
        for model, unit, right in [
            ("n", result, n / sizes[result]),
            ("n - m", result, (n - m) / sizes[result]),
            ("n/m", "1", n / m),
            ("2*pi*n*M", "W", tau * n * torque),
            ("n*M", "W", tau * n * torque),
            ("2*pi*(n + m)*M", "kW", tau * (n + m) * torque / 1000),
        ]:
            try:
                found = value_of(model, unit, **given)
            except WorksheetError as refusal:
                assert any(each in str(refusal) for each in (a, b, result))
            else:
                assert found == pytest.approx(right), (model, given, unit)
                answered += 1
    assert answered > 180


def test_a_conversion_there_and_back_changes_nothing():
    chance = random.Random(1)
    for unit, other in permutations([*SPEEDS, *ANGULAR, *TORQUES], 2):
        if convertible(unit, other):
            value = chance.uniform(-1000, 1000)
            assert convert(convert(value, unit, other), other, unit) == pytest.approx(value, rel=1e-13)


def test_an_exact_zero_to_an_uncertain_power_is_zero():
    inputs = {"x": {"value": 0}, "p": {"value": 0.5, "u": 0.01}, "y": {"value": 3, "u": 0.1}}
    result = evaluate({"procedure": "budget", "model": "y + x^p", "inputs": inputs})
    assert (result.points[0].value, result.points[0].u, result.findings) == (3, pytest.approx(0.1), [])
