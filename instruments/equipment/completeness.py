"""What the specification of an imported instrument still lacks, and what survives a change of its kind."""

from functools import cache

from django import forms
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from instruments.equipment.kinds import INSTRUMENT_KINDS, InstrumentKind
from labsys.core.documents import EMPTY, Document, value_at
from labsys.core.errors import Invalid, Problem, engine_refusals
from labsys.core.forms.layout import Fields, under

# These mean the same for every kind that has them. A limit of error does not.
CARRIED = ("range", "resolution")


def missing(
    kind: InstrumentKind, unit: str, specification: Document, problems: list[Problem] | None = None
) -> dict[str, str]:
    """The labels of the fields that must still be filled in, by their paths in the record."""
    fields, record = _fields(kind.name, get_language()), {"specification": specification}
    asked = {problem.path for problem in (problems_of(kind, unit, specification) if problems is None else problems)}
    if "specification.expansion" in fields and "expansion" not in specification:
        asked.add("specification.material")
    labels = {
        path: str(field.label)
        for path, field in fields.items()
        if (field.required or path in asked) and value_at(record, path) in EMPTY
    }
    return labels if unit else {"unit": _("Unit"), **labels}


def faults(kind: InstrumentKind, unit: str, specification: Document) -> list[Problem]:
    """What is wrong with the values that an incomplete specification does have."""
    record = {"specification": specification}
    return [each for each in problems_of(kind, unit, specification) if value_at(record, each.path) not in EMPTY]


def are_choices(kind: InstrumentKind, paths: list[str]) -> bool:
    fields = _fields(kind.name, get_language())
    return all(isinstance(fields.get(path), forms.ChoiceField) for path in paths)


def carried_over(kind: InstrumentKind, unit: str, specification: Document) -> tuple[str, Document]:
    """The unit and the specification with which an instrument becomes one of this kind."""
    if unit and kind.units is not None and unit not in kind.units:
        return "", {}
    fields = kind.specification_fields(unit)
    return unit, {name: value for name, value in specification.items() if name in CARRIED and name in fields}


def problems_of(kind: InstrumentKind, unit: str, specification: Document) -> list[Problem]:
    """Without a unit, a kind cannot say."""
    if not unit or (kind.units is not None and unit not in kind.units):
        return []
    try:
        with engine_refusals("specification"):
            kind.check_specification(unit, specification)
    except Invalid as invalid:
        return invalid.problems
    return []


@cache
def _fields(name: str, language: str) -> Fields:
    """Only to be read: their labels are in this language."""
    kind = INSTRUMENT_KINDS[name]
    return under("specification", kind.specification_fields("") | kind.further_fields(""))
