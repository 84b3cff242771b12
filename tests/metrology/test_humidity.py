"""Moist air against CoolProp."""

import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI

from labsys.metrology import humidity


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
    usual, offered = (humidity.carried(45, 23, 22.8, same_pressure=each) - 45 for each in (False, True))
    assert (usual, offered / usual) == pytest.approx((0.52, 1.06), abs=0.005)
