"""Validates data against a model, and puts pydantic's complaints into plain words."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar, overload

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from labsys.metrology.errors import Problem, WorksheetError
from labsys.metrology.text import _, tidy

T = TypeVar("T")

MAX_KEY_LENGTH = 60

SENTENCES = {
    "missing": _("This is required."),
    "extra_forbidden": _("There is no such field. Check its spelling."),
    "invalid_key": _("A field's name must be text."),
    "float_type": _("Must be a number."),
    "int_type": _("Must be a whole number."),
    "finite_number": _("Must be a finite number."),
    "bool_type": _("Must be true or false."),
    "string_type": _("Must be text."),
    "string_too_short": _("Must not be empty."),
    "string_too_long": _("Must be at most {max_length} characters long."),
    "list_type": _("Must be a list."),
    "tuple_type": _("Must be a list."),
    "dict_type": _("Must be a group of named fields."),
    "model_type": _("Must be a group of named fields."),
    "too_short": _("Must have at least {min_length} entries."),
    "too_long": _("Must have at most {max_length} entries."),
    "greater_than": _("Must be more than {gt}."),
    "greater_than_equal": _("Must be at least {ge}."),
    "less_than": _("Must be less than {lt}."),
    "less_than_equal": _("Must be at most {le}."),
}


@overload
def validate(model: type[T], data: object) -> T: ...
@overload
def validate(model: object, data: object) -> Any: ...
def validate(model: Any, data: object) -> Any:
    """Returns `data` as an instance of a model or an annotated type. Raises WorksheetError if it is not one."""
    try:
        return _adapter(model).validate_python(data)
    except ValidationError as error:
        details = error.errors(include_url=False, include_input=False)
        raise WorksheetError(problem for detail in details for problem in _problems(detail)) from None


@lru_cache(maxsize=128)
def _adapter(model: Any) -> TypeAdapter[Any]:
    return TypeAdapter(model)


def _problems(detail: ErrorDetails) -> Iterator[Problem]:
    path = ".".join(str(step)[:MAX_KEY_LENGTH] for step in detail["loc"])
    context = detail.get("ctx", {})
    if isinstance(own := context.get("error"), WorksheetError):
        for problem in own.problems:
            yield replace(problem, path=".".join(filter(None, (path, problem.path))))
    elif detail["type"] == "literal_error":
        choices = context["expected"].replace("'", "").replace(" or ", ", ")
        yield Problem(path, _("Must be one of: {choices}."), {"choices": choices})
    else:
        template = SENTENCES.get(detail["type"], _("This value cannot be used here."))
        yield Problem(path, template, tidy({name: context[name] for name in context if f"{{{name}}}" in template}))
