"""Any measurement model: a formula over inputs, evaluated by the law of propagation of uncertainty.

Read in this order: sections, formula, observations, measurement, worksheet, evaluation.
The manual is docs/methods/budget.md.
"""

from labsys.metrology.procedures import Procedure
from labsys.metrology.procedures.budget.evaluation import evaluate, models
from labsys.metrology.procedures.budget.result import ModelResult
from labsys.metrology.procedures.budget.sections import ModelInstrument, ModelStandard
from labsys.metrology.procedures.budget.workload import workload
from labsys.metrology.procedures.budget.worksheet import ModelWorksheet

PROCEDURE = Procedure(ModelWorksheet, ModelResult, evaluate, models=models, workload=workload)

__all__ = ["ModelInstrument", "ModelResult", "ModelStandard", "ModelWorksheet"]
