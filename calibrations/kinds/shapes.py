"""Each kind's documents in JSON Schema, worked out from the fields of its forms."""

from typing import Any

from django import forms

from calibrations.kinds.base import Kind, Subject, kind_named
from calibrations.kinds.budget.definition import DefinedInput
from calibrations.kinds.budget.fields import CoverageField, Worded
from calibrations.kinds.chamber.fields import ChannelsField, PlacesField, SetPointsField
from calibrations.kinds.length.influences import InfluenceField
from calibrations.kinds.pressure.fields import ClassField
from instruments.equipment.kinds import INSTRUMENT_KINDS, STANDARD_KINDS, Equipment, StandardKind
from instruments.standards.kinds.chamber import ChannelErrorsField
from instruments.standards.kinds.length_fields import RowsField
from instruments.standards.kinds.piston_fields import BudgetRowField, PresetField, WeightsField
from labsys.core.api.components import add_schemas, of_models
from labsys.core.api.shapes import NUMBER, TEXT, Shape, array, by_path, closed, document, named, shape_of
from labsys.core.forms.layout import Fields, all_fields

MERGING = "As the record's kind has it. PATCH changes only the fields that it gives, and null removes one."


def _always(field: type[forms.Field], shape: Shape) -> None:
    shape_of.register(field, lambda _field: shape)


_always(ClassField, {"type": ["string", "number"], "description": "A percentage of the span, or an ASME grade."})
_always(PresetField, named("PistonPreset"))
_always(WeightsField, array(named("Weight")))
_always(InfluenceField, named("Influence"))
_always(CoverageField, named("CoverageChoice"))
_always(PlacesField, array(closed({"name": TEXT, "position": array(NUMBER)}, ["name"])))
_always(
    SetPointsField, {**array({**array(NUMBER), "minItems": 1, "maxItems": 2}), "description": "°C and, if any, %RH."}
)
_always(ChannelsField, {**array(array(TEXT, 2)), "description": "Rows of: place, channel."})
_always(ChannelErrorsField, {"type": "object", "additionalProperties": array(array(NUMBER, 2))})
shape_of.register(Worded, lambda field: field.shape)
shape_of.register(BudgetRowField, lambda field: closed(dict.fromkeys(field.ways, NUMBER)))


@shape_of.register
def _rows(field: RowsField) -> Shape:
    columns = {key: TEXT if read is str else NUMBER for key, (_words, read, _write) in field.parts.items()}
    return array(closed(columns, list(columns)[:1]))


def instrument_kinds() -> list[Kind]:
    return [kind_named(name) for name in INSTRUMENT_KINDS.kinds]


def documents_of(kind: Equipment) -> dict[str, list[Fields]]:
    """Returns the fields of each of a kind's documents in each unit, by the document's name."""
    units = list(kind.units or ("g", "V"))
    found = {"specification": [{**kind.specification_fields(unit), **kind.further_fields(unit)} for unit in units]}
    if isinstance(kind, StandardKind):
        found["values"] = [kind.calibration_fields(unit) for unit in units]
    if isinstance(kind, Kind):
        found["defaults"] = [all_fields(kind.procedure_sections())]
        subjects = [Subject(unit, {}, kind.procedure_defaults(), []) for unit in units]
        found["setup"] = [*found["defaults"], *map(kind.possible_setup_fields, subjects)]
    return found


def schema_name(kind: Equipment, name: str) -> str:
    side = "Standard" if isinstance(kind, StandardKind) and not kind.name.endswith("standard") else ""
    return f"{kind.name.title().replace('-', '')}{side}{name.title()}"


def add_kinds(result: Shape, **context: Any) -> Shape:
    add_schemas(result, of_models([DefinedInput]))
    instruments, standards = instrument_kinds(), list(STANDARD_KINDS.kinds.values())
    schemas: dict[str, Shape] = {}
    unions: dict[str, list[Shape]] = {}
    for side, kinds in (("Instrument", instruments), ("Standard", standards)):
        schemas[f"{side}Kind"] = {**TEXT, "enum": [kind.name for kind in kinds]}
        for kind in kinds:
            for name, variants in documents_of(kind).items():
                words = f"The `{name}` for the kind `{kind.name}`."
                schemas[schema_name(kind, name)] = {**document(by_path(variants)), "description": words}
                unions.setdefault(f"{side}{name.title()}", []).append(named(schema_name(kind, name)))
    for kind in instruments:
        roles = {role.name: {"title": str(role.label), **array({"type": "integer"})} for role in kind.roles}
        schemas[schema_name(kind, "roles")] = closed(roles)
        unions.setdefault("InstrumentRoles", []).append(named(schema_name(kind, "roles")))
    add_schemas(result, schemas | {name: {"anyOf": each, "description": MERGING} for name, each in unions.items()})
    return result
