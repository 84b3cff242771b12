from calibrations.kinds.pressure.gauge import PressureGauge
from calibrations.kinds.pressure.piston import PistonGauge
from calibrations.kinds.pressure.standards import PressureStandard

INSTRUMENTS = [PressureGauge()]
STANDARDS = [PressureStandard(), PistonGauge()]
