"""Any record's values in words: by its form's layout where it has one, and otherwise by its fields' names."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

from django import forms
from django.db.models import Field, Model
from django.utils.text import capfirst

from calibrations import layouts as calibrations
from calibrations.models import Procedure, Revision
from calibrations.models.orders import Order, OrderItem
from calibrations.orders import layouts as orders
from instruments import layouts as instruments
from instruments.models import Customer, Instrument, Standard, StandardCalibration
from labsys.core.forms import profiles
from labsys.core.forms.layout import Fields, Section
from labsys.core.models import Laboratory, User, Webhook
from labsys.core.pages.history import Words, in_words, worded
from labsys.core.webhooks.layout import webhook_sections

LAYOUTS: dict[type[Model], Callable[[Any], Iterable[Section]]] = {
    Customer: instruments.customer_sections,
    Instrument: instruments.instrument_sections,
    Standard: instruments.standard_sections,
    StandardCalibration: instruments.calibration_sections,
    Procedure: calibrations.procedure_sections,
    Revision: calibrations.revision_sections,
    Order: orders.order_sections,
    OrderItem: orders.item_sections,
    Laboratory: lambda laboratory: profiles.laboratory_sections(),
    User: profiles.user_sections,
    Webhook: webhook_sections,
}
_PLAIN = forms.Field()


def words_of(record: Any, laid_out: Fields) -> Words:
    words = worded(record, laid_out)
    covered = {path.partition(".")[0] for path in laid_out}
    for field in _tracked(record._meta.model):
        if field.editable and not field.primary_key and field.name not in covered:
            for path, label, text in _parts(field.name, capfirst(str(field.verbose_name)), _value(record, field)):
                words[path] = label, text
    return words


@cache
def _tracked(model: Any) -> list[Field]:
    return list(model.history.model.tracked_fields)


def _value(record: Any, field: Field) -> Any:
    return getattr(record, f"get_{field.name}_display")() if field.choices else getattr(record, field.name, None)


def _parts(path: str, label: str, value: Any) -> Iterator[tuple[str, str, str]]:
    if isinstance(value, dict):
        for key, part in value.items():
            yield from _parts(f"{path}.{key}", f"{label}, {_name(key)}", part)
    else:
        yield path, label, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{_name(key)} {_text(part)}" for key, part in value.items())
    return "; ".join(map(_text, value)) if isinstance(value, list) else in_words(_PLAIN, value)


def _name(key: str) -> str:
    return key.replace("_", " ").replace("-", " ")
