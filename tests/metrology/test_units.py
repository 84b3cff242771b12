import subprocess
import sys

import pint
import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI

from labsys.metrology import WorksheetError, gases
from labsys.metrology.units import LENGTH_UNITS, PRESSURE_UNITS, convert, symbol


def test_units_agree_with_pint():
    registry = pint.UnitRegistry()
    spelling = {
        "kgf/cm2": "kgf/cm**2",
        "Torr": "torr",
        "mH2O": "meter_H2O",
        "uin": "microinch",
    }
    for table, base in ((PRESSURE_UNITS, "Pa"), (LENGTH_UNITS, "m")):
        for name in table.keys() - {"inH2O@20C"}:
            assert convert(1, name, base) == pytest.approx(
                registry.Quantity(1, spelling.get(name, name)).m_as(base), rel=1e-12
            )


def test_an_inch_of_water_at_20_degrees():
    density = PropsSI("D", "T", 293.15, "P", 101325, "Water")
    assert convert(1, "inH2O@20C", "inH2O") == pytest.approx(density / 1000, rel=1e-6)


def test_a_length_is_no_pressure():
    with pytest.raises(WorksheetError, match="mm cannot be converted to bar"):
        convert(1, "mm", "bar")


@pytest.mark.parametrize(
    ("value", "unit", "other", "options", "expected"),
    [
        (9, "mm", "m", {}, 0.009),  # 9 × 0.001 is not.
        (1.1, "bar", "kPa", {}, 1.1 * 100),
        (1.1, "bar", "kPa", {"rounded": True}, 110),
        (1.1, "bar", "N/mm2", {}, 0.11),
        (100, "degC", "degF", {}, 212),
        (100, "degC", "degF", {"difference": True}, 180),
    ],
)
def test_one_function_converts_any_unit(value, unit, other, options, expected):
    assert convert(value, unit, other, **options) == expected


def test_pressures_lengths_and_temperatures_need_no_pint():
    program = (
        "import sys; from labsys.metrology.units import convert;"
        "convert(1, 'psi', 'bar'), convert(1, 'inch', 'um', rounded=True), convert(1, 'degF', 'K');"
        "assert 'pint' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_symbols():
    assert [symbol(unit) for unit in ("degC", "um", "kgf/cm2", "V")] == ["°C", "µm", "kgf/cm²", "V"]


@pytest.mark.parametrize("gas", ["nitrogen", "air"])
@pytest.mark.parametrize("celsius", [-10, 15, 20, 28, 50])
def test_gas_density_agrees_with_coolprop(gas, celsius):
    for megapascals in (0.001, 0.1, 1, 3, 7, 11, 20, 40, 100, 400):
        expected = PropsSI("D", "T", celsius + 273.15, "P", megapascals * 1e6, gas)
        tolerance = 0.001 if megapascals <= 20 else 0.003
        assert gases.density(gas, megapascals * 1e6, celsius) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("celsius", [15, 20, 27])
def test_room_air_agrees_with_coolprop(celsius):
    for pascals in (60_000, 101_325, 110_000):
        for humidity in (0, 50, 95):
            volume = HAPropsSI("Vha", "T", celsius + 273.15, "P", pascals, "R", humidity / 100)
            assert gases.room_air_density(pascals, celsius, humidity) == pytest.approx(1 / volume, rel=1e-4)
