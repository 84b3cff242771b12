"""What each input holds at one point, corrected by its standard, and what is still missing."""

from dataclasses import dataclass, field

from labsys.metrology.budget import UncertaintyLine, mean
from labsys.metrology.findings import Finding, block, incomplete
from labsys.metrology.procedures.budget.sections import ModelSections
from labsys.metrology.series import Series
from labsys.metrology.standards import narrowest
from labsys.metrology.text import _
from labsys.metrology.units import convert

Given = float | list[float] | Series


@dataclass
class ObservedInputs:
    """`lacking` are the inputs that are not fully read. If it is `complete`, there is enough for a point anyway."""

    given: dict[str, Given] = field(default_factory=dict)
    standard_lines: dict[str, list[UncertaintyLine]] = field(default_factory=dict)
    lacking: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    complete: bool = True


def observe(sheet: ModelSections, row_index: int | None = None) -> ObservedInputs:
    observed, places = ObservedInputs(), {}
    row = None if row_index is None else (sheet.readings or [])[row_index]
    for name, each in sheet.inputs.items():
        held = row.values[name] if row and name in row.values else each.readings if each.value is None else each.value
        given: Given | None
        if isinstance(held, list):
            places[name] = [index for index, reading in enumerate(held) if reading is not None]
            given = [reading for reading in held if reading is not None] or None
        else:
            given = held
        if given is None or (isinstance(held, list) and None in held):
            observed.lacking.append(name)
        if given is None:
            observed.complete = False
        else:
            cell = f"inputs.{name}" if row is None else f"readings.{row_index}.values.{name}"
            observed.given[name] = _by_standard(sheet, name, given, observed, cell) if each.standard else given
    for group in sheet.simultaneous:
        if any(places.get(name) != places.get(group[0]) for name in group):
            observed.complete = False
            observed.lacking = observed.lacking or list(group)
    return observed


def _by_standard(sheet: ModelSections, name: str, given: Given, observed: ObservedInputs, cell: str) -> Given:
    """Corrects an input by the narrowest standard of its role that covers it, and notes that standard's lines."""
    offered = [each for each in sheet.standards_as_read if each.role == sheet.inputs[name].standard]
    if not offered:
        return given
    unit = sheet.unit_of(name)
    readings = given if isinstance(given, list) else [given.mean if isinstance(given, Series) else given]

    def seen(own: str) -> list[float]:
        return [convert(reading, unit, own, rounded=True) for reading in readings]

    covering = narrowest(offered, lambda _standard: readings, unit)
    if not covering:
        template = _("{name} = {value} lies outside the range of its standard, or outside its table of errors.")
        observed.findings.append(block("standard-out-of-range", template, [cell], name=name, value=mean(readings)))
    elif len(covering) > 1:
        template = _("Several standards cover {name} = {value}. Choose only the one that was used.")
        observed.findings.append(block("standard-ambiguous", template, [cell], name=name, value=mean(readings)))
    standard = (covering or offered)[0]
    own = standard.unit or sheet.unit
    if standard.uncertainty is None and standard.mpe is None:
        template = _("The standard of {name} states neither an uncertainty nor a permissible error.")
        path = f"standards.{sheet.standards_as_read.index(standard)}.uncertainty"
        observed.findings.append(incomplete(template, [path], name=name))

    observed.standard_lines[name] = standard.budget(mean(seen(own)), sheet.conditions)
    for line in observed.standard_lines[name]:
        line.u = convert(line.u, own, unit, difference=True, rounded=True)
    errors = (convert(standard.error(reading, own), own, unit, difference=True, rounded=True) for reading in seen(own))
    true = [reading - error for reading, error in zip(readings, errors, strict=True)]
    if isinstance(given, Series):
        return given.model_copy(update={"mean": true[0]})
    return true if isinstance(given, list) else true[0]
