"""A run's worksheet: the procedure's model, put into the instrument's unit and filled from the grid."""

from collections.abc import Sequence
from typing import Any

from calibrations.kinds.base import NOMINAL, GridRow, Subject
from calibrations.kinds.budget import definition, roles
from calibrations.kinds.budget.definition import without
from calibrations.kinds.budget.sources import IN_THE_INSTRUMENTS_UNIT, TYPED_AT_POINTS, count_of, source_of
from calibrations.kinds.budget.temperature_scales import holds_on
from labsys.core.documents import Document
from labsys.metrology import WorksheetError
from labsys.metrology.noise import ALL_DIGITS, DIGITS, as_decimal
from labsys.metrology.procedures.budget.dimensions import check_dimensions
from labsys.metrology.procedures.budget.formula import read
from labsys.metrology.procedures.budget.inputs import SIZES, Input
from labsys.metrology.units import convert
from labsys.metrology.units.quantities import EITHER
from labsys.metrology.units.scales import alike, as_difference, convertible, scale, turns_between


def converts(subject: Subject) -> bool:
    """Can the procedure give its results in the instrument's unit? Without units on its inputs, it cannot convert."""
    if not definition.has_units(subject.setup):
        return alike(subject.setup["unit"], subject.unit)
    return convertible(subject.setup["unit"], subject.unit) and _keeps_its_revolutions(subject.setup, subject.unit)


def _keeps_its_revolutions(setup: Document, unit: str) -> bool:
    """A model that counts revolutions, as `nx - N/t` in rpm does, would be out by 2π for an instrument in rad/s."""
    written = {name: entry.get("unit") or "1" for name, entry in setup["inputs"].items()}
    following = [name for name, entry in setup["inputs"].items() if source_of(entry) in IN_THE_INSTRUMENTS_UNIT]
    try:
        conversions = [turns_between(each, unit) for each in (setup["unit"], *(written[name] for name in following))]
        if (needed := EITHER.intersection(*conversions)) == EITHER:
            return True
        formula = read(setup["model"], written)
        for units, result in ((written, setup["unit"]), (written | dict.fromkeys(following, unit), unit)):
            inputs = {name: _as_checked(setup["inputs"][name], own) for name, own in units.items()}
            needed &= check_dimensions(formula, inputs, result)
    except WorksheetError:
        return False
    return bool(needed)


def _as_checked(entry: Document, unit: str) -> Input:
    return Input.model_validate(definition.open_input(entry) | {"unit": unit})


def fits(subject: Subject) -> bool:
    """Does it also give the same physical result there?"""
    return converts(subject) and (not definition.has_units(subject.setup) or holds_on(subject.setup, subject.unit))


def result_unit(subject: Subject) -> str:
    """The instrument's. If that cannot be had, the procedure's, and the engine then refuses the worksheet."""
    return subject.unit if fits(subject) else subject.setup["unit"]


def converted(subject: Subject, value: float, *, difference: bool = False) -> float:
    """From the procedure's unit, to twelve digits, or to as many as were written."""
    written = len(as_decimal(value, ALL_DIGITS).normalize().as_tuple().digits)
    exact = convert(value, subject.setup["unit"], result_unit(subject), difference=difference, rounded=True)
    return float(as_decimal(exact, max(DIGITS, written)))


def unit_of(subject: Subject, entry: Document) -> str:
    """The unit in which an input is typed."""
    return subject.unit if source_of(entry) in IN_THE_INSTRUMENTS_UNIT else entry.get("unit") or ""


def column_keys(name: str, entry: Document) -> list[str]:
    return [f"{name}_{n}" for n in range(1, count_of(entry) + 1)] if source_of(entry) in TYPED_AT_POINTS else []


def limits(subject: Subject) -> list[float | None] | None:
    """The procedure's, which hold for an instrument that has no permissible error of its own."""
    if subject.specification.get("mpe") is not None or not (ends := subject.setting("limits")):
        return None
    difference = subject.setup["gives"] == "error"
    return [None if end is None else converted(subject, end, difference=difference) for end in ends]


def worksheet(subject: Subject, rows: Sequence[GridRow]) -> Document:
    setup = subject.setup
    sheet = {
        "procedure": "budget",
        "unit": result_unit(subject),
        **{name: setup.get(name) for name in definition.CARRIED},
        "inputs": {name: _input(subject, name, entry) for name, entry in setup["inputs"].items()},
        "limits": limits(subject),
        "instrument": {"unit": subject.unit, **subject.specification},
        "conditions": without(subject.setting("conditions", {}), "air_pressure_hpa"),
        "standards": roles.standard_entries(subject),
        "readings": [{"nominal": row.number(NOMINAL), "values": _values(setup, row)} for row in rows],
    }
    return without(sheet)


def _input(subject: Subject, name: str, entry: Document) -> Document:
    source, stated = source_of(entry), definition.open_input(entry)
    if source == "run":
        stated["value"] = subject.setting(f"values.{name}")
    elif source == "resolution":
        stated = without(stated, *SIZES, "k", "dof", "distribution")
        if resolution := subject.specification.get("resolution"):
            stated |= {"value": 0, "distribution": "rectangular", "half_width": resolution / 2}
    elif source == "indication" or (entry.get("standard") and source != "fixed"):
        stated["shown"] = True
    if source in IN_THE_INSTRUMENTS_UNIT and definition.has_units(subject.setup):
        own, unit = entry.get("unit") or "1", result_unit(subject)
        if source != "resolution":
            stated |= {size: _amount(stated[size], own, unit) for size in SIZES if size in stated}
        stated["unit"] = as_difference(unit) if source == "resolution" or scale(own).difference else unit
    return without(stated)


def _amount(amount: Any, unit: str, other: str) -> Any:
    if not isinstance(amount, dict):
        return convert(amount, unit, other, difference=True, rounded=True)
    return {**amount, "absolute": convert(amount.get("absolute") or 0, unit, other, difference=True, rounded=True)}


def _values(setup: Document, row: GridRow) -> Document:
    values: Document = {}
    for name, entry in setup["inputs"].items():
        if source_of(entry) == "nominal":
            values[name] = row.number(NOMINAL)
        elif typed := [row.number(key) for key in column_keys(name, entry)]:
            values[name] = typed if len(typed) > 1 else typed[0]
    return values
