"""Holds a document that came over the API to the fields that its form has."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsys.core.documents import EMPTY
from labsys.core.errors import Invalid
from labsys.core.forms.fields import NumberField
from labsys.core.forms.layout import Section, all_fields
from labsys.metrology.fields import LARGEST


def field_changes(changes: Mapping[str, Any], sections: Iterable[Section], *documents: str) -> dict[str, Any]:
    """Returns the changes, with those inside the named documents split or refused until each is at one field."""
    fields = all_fields(sections)
    checked: dict[str, Any] = {}

    def take(path: str, value: Any) -> None:
        inner = [each for each in fields if each.startswith(f"{path}.")]
        if path in fields:
            _check_simple(path, fields[path], value)
            checked[path] = value
        elif inner and value is None:
            for each in inner:
                take(each, None)
        elif inner and isinstance(value, Mapping):
            for key, part in value.items():
                take(f"{path}.{key}", part)
        else:
            raise Invalid.at(path, _("This must be an object.") if inner else _("There is no such field."))

    for path, value in changes.items():
        if path.partition(".")[0] in documents:
            take(path, value)
        else:
            checked[path] = value
    return checked


def _check_simple(path: str, field: forms.Field, value: Any) -> None:
    """Checks single values, choices and fields with a `check_value`. The engine checks amounts, ranges and tables."""
    if value in EMPTY:
        if field.required:
            raise Invalid.at(path, _("This is required."))
        return
    try:
        if hasattr(field, "check_value"):
            field.check_value(value)
        if isinstance(field, NumberField):
            if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > LARGEST:
                raise ValidationError(_("Must be a number."))
            field.run_validators(value)
        if not isinstance(field, forms.ChoiceField | forms.CharField | forms.BooleanField):
            return
        cleaned = field.clean(value)
    except ValidationError as error:
        raise Invalid.at(path, error.messages[0]) from None
    # A form reads 3 and "3" alike. A document must hold the one that the form would have given.
    if isinstance(cleaned, list):
        same = all(each in cleaned for each in value) and len(set(cleaned)) == len(value)
    else:
        same = cleaned == (value.strip() if isinstance(value, str) else value)
    if not same:
        raise Invalid.at(path, _("This value is of the wrong type, or lists something twice."))
