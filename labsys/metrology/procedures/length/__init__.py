"""Length, after the Czech Accreditation Institute's report VII/05/19: six procedures on one model."""

from labsys.metrology.procedures import Procedure
from labsys.metrology.procedures.length import sheets
from labsys.metrology.procedures.length.evaluation import evaluate
from labsys.metrology.procedures.length.result import LengthResult

GAUGE_BLOCK = Procedure(sheets.GaugeBlockWorksheet, LengthResult, evaluate)
CALIPER = Procedure(sheets.CaliperWorksheet, LengthResult, evaluate)
MICROMETER = Procedure(sheets.MicrometerWorksheet, LengthResult, evaluate)
DIAL_INDICATOR = Procedure(sheets.DialIndicatorWorksheet, LengthResult, evaluate)
LINE_SCALE = Procedure(sheets.LineScaleWorksheet, LengthResult, evaluate)
LENGTH_MACHINE = Procedure(sheets.LengthMachineWorksheet, LengthResult, evaluate)
