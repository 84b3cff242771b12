"""The engine: a worksheet of plain data goes in, a result comes out. No database, no files, no state."""

from labsys.metrology.amount import Amount
from labsys.metrology.engine import check_cost, evaluate, parse, result_models, worksheet_models
from labsys.metrology.errors import Problem, WorksheetError
from labsys.metrology.findings import Finding
from labsys.metrology.result import ENGINE_VERSION, Result
from labsys.metrology.validation import validate
from labsys.metrology.worksheet import DecisionRule, Worksheet

__all__ = [
    "ENGINE_VERSION",
    "Amount",
    "DecisionRule",
    "Finding",
    "Problem",
    "Result",
    "Worksheet",
    "WorksheetError",
    "check_cost",
    "evaluate",
    "parse",
    "result_models",
    "validate",
    "worksheet_models",
]
