"""An own model of temperature gives the same physical result on each instrument's scale, or is refused."""

import pytest

from calibrations.kinds.base import GridRow, Subject, kind_named
from labsys import metrology
from labsys.core.errors import Invalid
from labsys.metrology.units import convert

KIND = kind_named("budget")
INPUTS = {
    "tx": {"unit": "degC", "source": "indication", "u": 0.1},
    "rough": {"unit": "degC", "source": "indication", "u": {"of_reading": 0.001}},
    "dx": {"unit": "delta_degC", "source": "indication", "u": 0.1},
    "tn": {"unit": "degC", "source": "nominal"},
    "ts": {"unit": "degC", "source": "point"},
    "Tx": {"unit": "K", "source": "indication", "u": 0.1},
    "Tn": {"unit": "K", "source": "nominal"},
    "Ts": {"unit": "K", "source": "point", "value": 300},
    "t0": {"unit": "degC", "value": 0},
    "corr": {"unit": "degC", "value": 0.1},
    "V": {"unit": "uV", "value": 2000},
    "S": {"unit": "uV/K", "value": 40},
}


def definition(model, unit="degC", gives="error"):
    names = model.replace("(", " ").replace(")", " ").split()
    return {"model": model, "unit": unit, "gives": gives, "inputs": {n: INPUTS[n] for n in names if n in INPUTS}}


def evaluated(setup, unit, bath=50):
    """The instrument shows 0.2 K too much."""
    subject, shown = Subject(unit, {}, setup, []), convert(bath + 0.2, "degC", unit)
    cells = {"nominal": convert(bath, "degC", unit), "ts_1": bath, "Ts_1": convert(bath, "degC", "K")}
    cells |= {"tx_1": shown, "Tx_1": shown, "rough_1": shown, "dx_1": convert(0.2, "K", unit, difference=True)}
    KIND.initial_setup(subject)
    return metrology.evaluate(KIND.worksheet(subject, [GridRow({key: str(value) for key, value in cells.items()})]))


@pytest.mark.parametrize("unit", ["degC", "degF", "K"])
@pytest.mark.parametrize(
    ("setup", "celsius"),
    [
        (definition("tx - ts"), 0.2),
        (definition("Tx - Ts", "K"), 0.2),
        (definition("tx - (t0 + 1.002 * (tn - t0))"), 0.1),
        (definition("tx - (t0 + V / S)"), 0.2),
        (definition("tn + dx - ts"), 0.2),
        (definition("tn + dx", gives="value"), 50.2),
    ],
)
def test_a_model_that_holds_on_any_scale_gives_one_result(setup, celsius, unit):
    (point,) = evaluated(setup, unit).points
    assert convert(point.value, unit, "degC", difference=setup["gives"] == "error") == pytest.approx(celsius)
    assert convert(point.u, unit, "K", difference=True) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("setup", "error", "others"),
    [
        (definition("tx - 1.002 * tn"), 0.1, ["degF", "K"]),
        (definition("tx - V / S"), 0.2, ["degF", "K"]),
        (definition("tx + corr - ts"), 0.3, ["degF", "K"]),
        (definition("rough - tn"), 0.2, ["degF", "K"]),
        (definition("Tx - 1.002 * Tn", "K"), -0.4463, ["degC", "degF"]),
        (definition("Tx - Tn * Tn / Ts", "K"), 0.2, ["degC", "degF"]),
    ],
)
def test_a_model_that_counts_from_its_scales_zero_serves_only_that_scale(setup, error, others):
    assert evaluated(setup, setup["unit"]).points[0].value == pytest.approx(error)
    for unit in others:
        with pytest.raises(Invalid, match="depends on where"):
            evaluated(setup, unit)
        # Were the instrument's unit changed after the run began:
        with pytest.raises(metrology.WorksheetError, match="The instrument is in"):
            metrology.evaluate(KIND.worksheet(Subject(unit, {}, setup, []), []))


def test_such_a_model_cannot_be_written_on_two_scales():
    setup = definition("Tx - 1.002 * Tn")
    setup["inputs"]["Tn"] = {**INPUTS["Tn"], "standard": "reference"}
    with pytest.raises(Invalid, match="depends on where"):
        KIND.check_defaults(setup)
    KIND.check_defaults(setup | {"unit": "K"})


def test_a_reference_in_liquid_helium_is_not_taken_for_a_correction():
    result = evaluated(definition("Tx - Ts", "K"), "degC", bath=-268.95)
    assert (result.points, [each.code for each in result.findings]) == ([], ["model-undefined"])
