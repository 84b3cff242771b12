from django.utils.translation import gettext_lazy as _

from calibrations.kinds.standards import IndicatingStandard
from labsys.metrology.units import PRESSURE_UNITS


class PressureStandard(IndicatingStandard):
    name = "pressure-standard"
    label = _("Reference pressure gauge, calibrator or barometer")
    units = PRESSURE_UNITS
