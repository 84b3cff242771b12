"""Any record's values in words: by its form's layout where it has one, and otherwise by its fields' names."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from django import forms
from django.db.models import Field, Model
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibrations.orders.forms import item_sections, order_sections
from calibrations.orders.models import Order, OrderItem
from calibrations.procedures.forms import procedure_sections, revision_sections
from calibrations.procedures.models import Procedure, Revision
from instruments.register.forms import customer_sections, instrument_sections
from instruments.register.models import Customer, Instrument
from instruments.standards.forms import calibration_sections, standard_sections
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.documents import EMPTY, value_at
from labsys.core.forms import profiles
from labsys.core.forms.layout import Fields, Section, all_fields
from labsys.core.models import Laboratory, User, Webhook
from labsys.core.ui.history import Change, Words, differences, in_words, worded
from labsys.core.webhooks.forms import webhook_sections

LAYOUTS: dict[type[Model], Callable[[Any], Iterable[Section]]] = {
    Customer: customer_sections,
    Instrument: instrument_sections,
    Standard: standard_sections,
    StandardCalibration: calibration_sections,
    Procedure: procedure_sections,
    Revision: revision_sections,
    Order: order_sections,
    OrderItem: item_sections,
    Laboratory: lambda laboratory: profiles.laboratory_sections(),
    User: profiles.user_sections,
    Webhook: webhook_sections,
}
# For the tables that grow: all that the words in a record's layout depend on.
SHAPES: dict[type[Model], Callable[[Any], Hashable]] = {
    Customer: lambda customer: (),
    Instrument: lambda instrument: (instrument.kind, instrument.unit),
    Order: lambda order: (),
    OrderItem: lambda item: item.handed_over_on is None,
}
NO_LAYOUT: Fields = {}
_PLAIN = forms.Field()


def shared_layouts(model: type[Model]) -> Callable[[Any], Fields]:
    """Gives a record's layout, which is made once for all of the same shape."""
    if model not in LAYOUTS:
        return lambda record: NO_LAYOUT
    made: dict[Hashable, Fields] = {}

    def layout_of(record: Any) -> Fields:
        if (shape := SHAPES.get(model, id)(record)) not in made:
            made[shape] = all_fields(LAYOUTS[model](record))
        return made[shape]

    return layout_of


@dataclass(frozen=True)
class Step:
    """A record after one save, and before it unless it was new."""

    before: Any
    now: Any

    @cached_property
    def changed(self) -> set[str]:
        fields = _tracked(self.now._meta.model)
        if self.before is None:
            return {each.name for each in fields if each.choices or getattr(self.now, each.attname) not in EMPTY}
        # By `repr`, 1 differs from 1.0 and from True.
        old, new = vars(self.before), vars(self.now)
        return {each.name for each in fields if repr(old[each.attname]) != repr(new[each.attname])}

    def changes(self, layout_of: Callable[[Any], Fields]) -> list[Change]:
        layout = layout_of(self.now)
        same = {each.name for each in _tracked(self.now._meta.model)} - self.changed
        within = [path for path in layout if "." in path]
        if self.before is None:
            no = _("No")
            same |= {path for path in within if value_at(self.now, path) in EMPTY}
            return [change for change in differences({}, _words(self.now, layout, same)) if change.new != no]
        if (earlier := layout_of(self.before)) is layout:
            same |= {path for path in within if repr(value_at(self.before, path)) == repr(value_at(self.now, path))}
        else:
            same = set()  # In another unit, the same number reads differently.
        return differences(_words(self.before, earlier, same), _words(self.now, layout, same))


def _words(record: Any, laid_out: Fields, left_out: set[str]) -> Words:
    """Puts a record's values in words, but for the columns, and paths within them, that are `left_out`."""
    columns = {path: path.partition(".")[0] for path in laid_out}
    wanted = {path: field for path, field in laid_out.items() if left_out.isdisjoint((path, columns[path]))}
    words, covered = worded(record, wanted), {*columns.values(), *left_out}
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
