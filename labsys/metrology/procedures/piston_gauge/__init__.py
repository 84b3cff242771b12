"""Piston gauges: the pressure that a load makes, and the load that makes a pressure.

Read in this order: worksheet, balance, rows, budget, evaluation. The manual is docs/methods/piston-gauge.md.
"""

from labsys.metrology.procedures import Procedure
from labsys.metrology.procedures.piston_gauge.evaluation import evaluate
from labsys.metrology.procedures.piston_gauge.result import PistonResult
from labsys.metrology.procedures.piston_gauge.worksheet import PistonWorksheet

PROCEDURE = Procedure(PistonWorksheet, PistonResult, evaluate)
