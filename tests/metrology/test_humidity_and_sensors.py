"""Moist air against CoolProp, and sensors against their standards' printed tables."""

import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI

from labsys.metrology import humidity, sensors


@pytest.mark.parametrize("celsius", [-30, -10, 0.5, 23, 60, 95, 150])
def test_saturation_over_water(celsius):
    expected = PropsSI("P", "T", celsius + 273.15, "Q", 0, "Water")
    assert humidity.saturation_pressure(celsius) == pytest.approx(expected, rel=1e-4 if celsius > 0 else 3e-3)


@pytest.mark.parametrize("pressure", [85_000, 101_325])
@pytest.mark.parametrize(("air", "point"), [(23, 10), (85, 81), (40, 2), (10, -12), (-10, -15), (-40, -47)])
def test_a_dew_or_frost_point_gives_coolprops_humidity(air, point, pressure):
    """CoolProp works over ice below 0 °C."""
    expected = 100 * HAPropsSI("R", "T", air + 273.15, "D", point + 273.15, "P", pressure)
    vapour = humidity.saturation_in_air(point, pressure, True)
    assert humidity.relative_humidity(vapour, air, pressure, ice=True) == pytest.approx(expected, abs=0.03)
    assert humidity.condensation_point(vapour, pressure, ice=point < 0) == pytest.approx(point, abs=1e-6)


@pytest.mark.parametrize(("dry", "wet"), [(23, 16), (40, 37), (85, 81), (10, 6), (-5, -6.5)])
def test_a_psychrometer_is_close_to_the_thermodynamic_wet_bulb(dry, wet):
    expected = 100 * HAPropsSI("R", "T", dry + 273.15, "B", wet + 273.15, "P", 101_325)
    vapour = humidity.psychrometer_vapour(dry, wet, 101_325, frozen=True)
    assert humidity.relative_humidity(vapour, dry, ice=True) == pytest.approx(expected, abs=0.6)


def test_the_procedures_own_figures():
    assert humidity.absolute_humidity(45, 23) == pytest.approx(9.255, abs=5e-4)
    usual, offered = (humidity.carried(45, 23, 22.8, same_pressure=each) - 45 for each in (False, True))
    assert (usual, offered / usual) == pytest.approx((0.52, 1.06), abs=0.005)


@pytest.mark.parametrize(("celsius", "ohms"), [(-200, 18.52), (-100, 60.26), (0, 100), (200, 175.86), (850, 390.48)])
def test_iec_60751(celsius, ohms):
    assert sensors.platinum_ohms(celsius) == pytest.approx(ohms, abs=0.005)


NIST_175 = {
    "B": {500: 1.242, 1000: 4.834},
    "E": {-100: -5.237, 100: 6.319, 1000: 76.373},
    "J": {-100: -4.633, 100: 5.269, 1000: 57.953},
    "K": {-200: -5.891, 0: 0, 100: 4.096, 1000: 41.276},
    "N": {-100: -2.407, 100: 2.774, 1000: 36.256},
    "R": {100: 0.647, 1000: 10.506, 1500: 17.451, 1700: 20.222},
    "S": {100: 0.646, 1000: 9.587, 1500: 15.582, 1700: 17.947},
    "T": {-200: -5.603, 100: 4.279, 400: 20.872},
}


@pytest.mark.parametrize("letter", NIST_175)
def test_iec_60584(letter):
    found = {celsius: sensors.thermocouple_millivolts(letter, celsius) for celsius in NIST_175[letter]}
    assert found == pytest.approx(NIST_175[letter], abs=0.0005)
