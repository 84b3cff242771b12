"""What the engine has to say about a worksheet besides its figures."""

from collections.abc import Iterable
from typing import Any, Literal

from pydantic import BaseModel, Field

from labsys.metrology.text import Parameter, fill, tidy


class Finding(BaseModel):
    code: str = Field(description="A stable name for the kind of finding.")
    severity: Literal["block", "warning"] = Field(description="A block stops submission; a warning needs a reason.")
    message: str = Field(description="The finding in English.")
    template: str = Field(description="The message with {name} fields, for translation.")
    parameters: dict[str, Parameter] = Field(description="The values of the template's fields.")
    departure: bool = Field(description="It is a departure from the method, which the certificate prints.")
    cells: list[str] = Field(description="Dotted paths of the worksheet's values that it is about.")
    reason_optional: bool = Field(default=False, description="It only notes a missing record, and needs no reason.")


def block(code: str, template: str, cells: Iterable[str] = (), /, **parameters: Parameter) -> Finding:
    return _finding(code, template, cells, parameters, severity="block", departure=False)


def incomplete(template: str, cells: Iterable[str] = (), /, **parameters: Parameter) -> Finding:
    return block("incomplete", template, cells, **parameters)


def warning(code: str, template: str, cells: Iterable[str] = (), /, **parameters: Parameter) -> Finding:
    return _finding(code, template, cells, parameters, severity="warning", departure=False)


def departure(code: str, template: str, cells: Iterable[str] = (), /, **parameters: Parameter) -> Finding:
    """Makes a warning that the work was not done as the method asks."""
    return _finding(code, template, cells, parameters, severity="warning", departure=True)


def omission(code: str, template: str, cells: Iterable[str] = (), /, **parameters: Parameter) -> Finding:
    """Makes a departure that only notes a missing record. It is printed, but a submission needs no reason for it."""
    return departure(code, template, cells, **parameters).model_copy(update={"reason_optional": True})


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Each once, with the cells of all that say the same, and blocks first."""
    once: dict[str, Finding] = {}
    for each in findings:
        if earlier := once.get(each.message):
            each = each.model_copy(update={"cells": list(dict.fromkeys([*earlier.cells, *each.cells]))})
        once[each.message] = each
    return sorted(once.values(), key=lambda each: each.severity != "block")


def _finding(code: str, template: str, cells: Iterable[str], parameters: dict[str, Parameter], **kind: Any) -> Finding:
    parameters = tidy(parameters)
    message = fill(template, parameters)
    return Finding(code=code, message=message, template=template, parameters=parameters, cells=list(cells), **kind)
