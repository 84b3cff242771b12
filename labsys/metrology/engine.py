"""Hands a worksheet to its procedure."""

from typing import Any

from labsys.metrology.errors import WorksheetError
from labsys.metrology.monte_carlo.points import Progress, add_simulations
from labsys.metrology.procedures import PROCEDURES, load
from labsys.metrology.result import Result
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


def evaluate(worksheet: dict[str, Any] | Worksheet, progress: Progress | None = None) -> Result:
    """The worksheet's result. A half-filled one gives what it can; only a malformed one raises WorksheetError.

    `progress` is told now and then which fraction of the simulations is done.
    """
    sheet = worksheet if isinstance(worksheet, Worksheet) else parse(worksheet)
    procedure = load(sheet.procedure)
    result = procedure.evaluate(sheet)
    conclude(result, sheet.decision_rule)
    if sheet.monte_carlo:
        add_simulations(sheet, result, procedure.model, progress)
    return result


def worksheet_models() -> dict[str, type[Worksheet]]:
    return {name: load(name).worksheet for name in PROCEDURES}


def result_models() -> dict[str, type[Result]]:
    return {name: load(name).result for name in PROCEDURES}
