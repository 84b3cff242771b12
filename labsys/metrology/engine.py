"""Hands a worksheet to its procedure."""

from typing import Any

from labsys.metrology.cost import MAX_OPERATIONS, Cost, Workload, cost_of, simulates_every_point
from labsys.metrology.errors import WorksheetError
from labsys.metrology.procedures import PROCEDURES, load
from labsys.metrology.progress import Progress, reporting
from labsys.metrology.result import Result
from labsys.metrology.simulated_points import add_simulations
from labsys.metrology.text import _
from labsys.metrology.validation import validate
from labsys.metrology.verdicts import conclude
from labsys.metrology.worksheet import Worksheet


def parse(data: dict[str, Any]) -> Worksheet:
    """The typed worksheet of the procedure that `data` names. Raises WorksheetError if it is malformed."""
    if not isinstance(data, dict):
        raise WorksheetError.at("", _("A worksheet must be a group of named fields."))
    name = data.get("procedure")
    if not isinstance(name, str) or name not in PROCEDURES:
        raise WorksheetError.at("procedure", _("Must be one of: {choices}."), choices=", ".join(PROCEDURES))
    return validate(load(name).worksheet, data)


def check_cost(sheet: Worksheet, max_operations: int = MAX_OPERATIONS) -> Cost:
    """Raises WorksheetError if evaluating the worksheet would be too much work. It simulates nothing itself."""
    procedure = load(sheet.procedure)
    if procedure.workload:
        workload = procedure.workload(sheet)
    elif simulates_every_point(sheet):
        plain = procedure.evaluate(sheet.model_copy(update={"coverage": None}))
        workload = Workload([len(point.budget) for point in plain.points])
    else:
        workload = Workload([1])  # One point of a fixed method is far from any limit.
    cost = cost_of(sheet, workload)
    cost.check(max_operations)
    return cost


def evaluate(worksheet: dict[str, Any] | Worksheet, progress: Progress | None = None) -> Result:
    """The result. A half-filled worksheet gives what it can; a malformed or too costly one raises WorksheetError.

    `progress` is told now and then which fraction of the simulations is done. What it raises stops the work.
    """
    sheet = worksheet if isinstance(worksheet, Worksheet) else parse(worksheet)
    procedure = load(sheet.procedure)
    with reporting(progress, check_cost(sheet).trials):
        result = procedure.evaluate(sheet)
        conclude(result, sheet.decision_rule)
        if sheet.monte_carlo:
            add_simulations(sheet, result, procedure.models(sheet) if procedure.models else None)
    return result


def worksheet_models() -> dict[str, type[Worksheet]]:
    return {name: load(name).worksheet for name in PROCEDURES}


def result_models() -> dict[str, type[Result]]:
    return {name: load(name).result for name in PROCEDURES}
