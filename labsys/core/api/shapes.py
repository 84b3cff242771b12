"""The JSON Schema of what a form field cleans to, so that a document's fields are written only once."""

from collections.abc import Iterable, Mapping
from functools import singledispatch
from typing import Any

from django import forms

from labsys.core.forms.fields import AmountField, Choice, NumberField, NumbersField, RangeField, TableField
from labsys.core.forms.layout import Fields

Shape = dict[str, Any]

REFERENCE = "#/components/schemas/{model}"
NUMBER: Shape = {"type": "number"}
TEXT: Shape = {"type": "string"}
NULL: Shape = {"type": "null"}
# As the last part of a path, it stands for any name.
ANY_NAME = "*"


def named(model: str) -> Shape:
    return {"$ref": REFERENCE.format(model=model)}


def array(items: Shape, length: int | None = None) -> Shape:
    return {"type": "array", "items": items, **({"minItems": length, "maxItems": length} if length else {})}


def closed(properties: Mapping[str, Shape], required: Iterable[str] = ()) -> Shape:
    """Describes an object with these properties and no others. One that is not required may be null."""
    needed = list(required)
    shapes = {name: shape if name in needed else or_null(shape) for name, shape in properties.items()}
    others = shapes.pop(ANY_NAME, False)
    return {
        "type": "object",
        "properties": shapes,
        "additionalProperties": others,
        **({"required": needed} if needed else {}),
    }


def or_null(shape: Shape) -> Shape:
    words: Shape = {key: shape[key] for key in ("title", "description", "default") if key in shape}
    rest = {key: value for key, value in shape.items() if key not in words}
    choices = rest["anyOf"] if list(rest) == ["anyOf"] else [rest]
    return shape if NULL in choices or not rest else {**words, "anyOf": [*choices, NULL]}


@singledispatch
def shape_of(field: forms.Field) -> Shape:
    raise NotImplementedError(f"Register the shape of a {type(field).__name__}.")


@shape_of.register
def _text(field: forms.CharField) -> Shape:
    return {**TEXT, "maxLength": field.max_length} if field.max_length else TEXT


@shape_of.register
def _flag(field: forms.BooleanField) -> Shape:
    return {"type": "boolean"}


@shape_of.register
def _number(field: NumberField) -> Shape:
    words = f"In {field.unit}." if field.scale == 1 else f"1 {field.unit} is given as {field.scale:g}."
    return {**NUMBER, "description": words} if field.unit else NUMBER


@shape_of.register
def _choice(field: Choice) -> Shape:
    choices: Any = field.choices
    return {"enum": [key for key, _label in choices if key != ""]}


@shape_of.register
def _several(field: forms.MultipleChoiceField) -> Shape:
    choices: Any = field.choices
    return array({"enum": [key for key, _label in choices]})


@shape_of.register
def _range(field: RangeField) -> Shape:
    words = f"Lowest and highest, in {field.unit}." if field.unit else "Lowest and highest."
    return {**array(or_null(NUMBER) if field.open_ended else NUMBER, 2), "description": words}


@shape_of.register
def _amount(field: AmountField) -> Shape:
    return {**named("Amount"), **({"description": f"In {field.absolute_unit}."} if field.absolute_unit else {})}


@shape_of.register
def _numbers(field: NumbersField) -> Shape:
    return {**array(NUMBER), **({"description": f"In {field.unit}."} if field.unit else {})}


@shape_of.register
def _table(field: TableField) -> Shape:
    return {
        **array(array(NUMBER, len(field.columns))),
        "description": f"Rows of: {', '.join(map(str, field.columns))}.",
    }


def by_path(variants: Iterable[Fields]) -> dict[str, Shape]:
    """Merges the schemas of one document's fields in several units. Words that differ between those are left out."""
    shapes: dict[str, Shape] = {}
    for fields in variants:
        for path, field in fields.items():
            shape = {"title": str(field.label), **shape_of(field)}
            first = shapes.setdefault(path, shape)
            if any(first.get(key, shape.get(key)) != shape.get(key) for key in ("title", "description")):
                first["description"] = "In the record's `unit`."
            if first.get("title") != shape["title"]:
                first.pop("title", None)
            if "enum" in first:
                first["enum"] = list(dict.fromkeys([*first["enum"], *shape["enum"]]))
    return shapes


def document(shapes: Mapping[str, Shape]) -> Shape:
    """Nests schemas as their dotted paths say. Nothing is required, since a PATCH gives only what changes."""
    properties = {path: shape for path, shape in shapes.items() if "." not in path}
    for name in dict.fromkeys(path.partition(".")[0] for path in shapes if "." in path):
        inner = {path.partition(".")[2]: shape for path, shape in shapes.items() if path.startswith(f"{name}.")}
        properties[name] = document(inner)
    return closed(properties)
