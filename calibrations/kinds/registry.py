from calibrations.kinds.pressure.gauge import PressureGauge
from calibrations.kinds.pressure.standards import PressureStandard
from instruments.kinds import INSTRUMENT_KINDS, STANDARD_KINDS


def install() -> None:
    INSTRUMENT_KINDS.add(PressureGauge())
    STANDARD_KINDS.add(PressureStandard())
