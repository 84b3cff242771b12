"""Dial pressure gauges and aneroid barometers, compared with a standard at the same pressure.

Read in this order: worksheet, readings, budget, scatter, evaluation. The manual is docs/methods/pressure-gauge.md.
"""

from labsys.metrology.procedures import Procedure
from labsys.metrology.procedures.pressure_gauge.classes import ASME_GRADES, class_percentages
from labsys.metrology.procedures.pressure_gauge.evaluation import evaluate
from labsys.metrology.procedures.pressure_gauge.pistons import try_load
from labsys.metrology.procedures.pressure_gauge.planning import Plan, PlannedPoint, plan, suggest_sequence
from labsys.metrology.procedures.pressure_gauge.result import GaugeResult
from labsys.metrology.procedures.pressure_gauge.sequences import SEQUENCES
from labsys.metrology.procedures.pressure_gauge.worksheet import (
    GaugeChecks,
    GaugeConditions,
    GaugeInstrument,
    GaugeMethod,
    GaugeStandard,
    GaugeWorksheet,
)

PROCEDURE = Procedure(GaugeWorksheet, GaugeResult, evaluate)

__all__ = [
    "ASME_GRADES",
    "SEQUENCES",
    "GaugeChecks",
    "GaugeConditions",
    "GaugeInstrument",
    "GaugeMethod",
    "GaugeResult",
    "GaugeStandard",
    "GaugeWorksheet",
    "Plan",
    "PlannedPoint",
    "class_percentages",
    "plan",
    "suggest_sequence",
    "try_load",
]
