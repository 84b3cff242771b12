"""A record's fields in titled sections. One layout gives its form, its detail page and its history."""

import datetime
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Field, Model, URLField
from django.utils.formats import localize
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from labsys.core.documents import EMPTY, as_data, value_at
from labsys.core.errors import EditConflict, Refusal
from labsys.core.forms.fields import Parts
from labsys.core.records import Edit

Fields = dict[str, forms.Field]


@dataclass(frozen=True)
class Section:
    """A titled group of `fields`, keyed by their dotted paths. A folded one starts closed while it is empty."""

    title: StrOrPromise
    fields: Fields
    help: StrOrPromise = ""
    folded: bool = False


@dataclass(frozen=True)
class Fact:
    label: StrOrPromise
    text: str
    url: str = ""


def model_fields(model: type[Model], *names: str) -> Fields:
    fields = forms.fields_for_model(model, names, formfield_callback=_form_field)
    for field in fields.values():
        if isinstance(field, forms.DateField):
            field.widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})
        elif isinstance(field.widget, forms.Textarea):
            field.widget.attrs["rows"] = 3
    return fields


def _form_field(field: Field, **options: Any) -> forms.Field | None:
    if isinstance(field, URLField):
        options["assume_scheme"] = "https"
    return field.formfield(**options)


def under(prefix: str, fields: Fields) -> Fields:
    return {f"{prefix}.{path}": field for path, field in fields.items()}


def all_fields(sections: Iterable[Section]) -> Fields:
    return {path: field for section in sections for path, field in section.fields.items()}


def display(field: forms.Field, value: Any) -> str:
    if value in EMPTY:
        return ""
    if hasattr(field, "display"):
        return str(field.display(value))
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, datetime.date):
        return str(localize(value))
    if isinstance(field, forms.ChoiceField) and not isinstance(value, Model):
        labels = {str(key): str(label) for key, label in field.choices}  # type: ignore[misc, union-attr]
        return ", ".join(labels.get(str(v), str(v)) for v in (value if isinstance(value, list) else [value]))
    return str(value)


def facts(fields: Fields, source: Any) -> list[Fact]:
    """Puts what the record holds in words. Empty fields and unticked boxes are left out."""
    found = []
    for path, field in fields.items():
        value = value_at(source, path)
        if value is False and isinstance(field, forms.BooleanField):
            continue
        if text := display(field, value):
            url = value.get_absolute_url() if hasattr(value, "get_absolute_url") else ""
            found.append(Fact(capfirst(str(field.label)), text, url))
    return found


def fact_sections(sections: Iterable[Section], source: Any) -> list[tuple[StrOrPromise, list[Fact]]]:
    return [(section.title, found) for section in sections if (found := facts(section.fields, source))]


def reason_section(*, required: bool = False) -> Section:
    label = gettext_lazy("Reason for the change")
    return Section("", {"reason": forms.CharField(label=label, required=required, max_length=500)})


def _left_alone(field: forms.Field, stored: Any, value: Any) -> bool:
    """Whether `value` is only what the field makes of the stored one, which the API or an import may have given.

    A browser changes line ends, and a field may have no input for a part, such as a guard band in % of the span.
    """
    if isinstance(stored, str) and isinstance(value, str):
        return stored.splitlines() == value.splitlines()
    widget = field.widget
    shown = tuple(part or "" for part in widget.split(stored)) if isinstance(widget, Parts) else None
    if shown is None and not isinstance(shown := field.prepare_value(stored), str):
        return False
    try:
        return bool(field.to_python(shown) == value)
    except ValidationError:
        return False


class SectionForm(forms.Form):
    """A form in sections. Each field carries the value that the user saw, so an edit holds only what they changed."""

    def __init__(self, sections: Sequence[Section], source: Any, data: Any = None, files: Any = None) -> None:
        fields = all_fields(sections)
        initial = {path: value for path in fields if (value := value_at(source, path)) is not None}
        super().__init__(None if data is None else data.copy(), files, initial=initial, label_suffix="")
        self.fields.update(fields)
        self.layout = sections

    def seen(self, path: str) -> Any:
        try:
            return json.loads(self.data[f"seen:{path}"])
        except (KeyError, ValueError, RecursionError):
            return as_data(self.initial.get(path))

    def edit(self) -> Edit:
        values = dict(self.cleaned_data)
        reason = values.pop("reason", "")
        changes = {path: value for path, value in values.items() if self._changed(path, value)}
        return Edit(changes, {path: self.seen(path) for path in changes}, reason)

    def _changed(self, path: str, value: Any) -> bool:
        seen = self.seen(path)
        if as_data(value) == seen or (value is False and seen is None):
            return False
        return not (seen is not None and seen == self.initial.get(path) and _left_alone(self.fields[path], seen, value))

    def refuse(self, refusal: Refusal) -> None:
        """Shows a service's refusal beside the fields that it names, keeping all that was typed."""
        if isinstance(refusal, EditConflict):
            for path, value in refusal.current.items():
                self.data[f"seen:{path}"] = json.dumps(as_data(value))  # type: ignore[index]
                message = _("%(who)s changed this to “%(value)s” meanwhile. Save again to replace it with yours.")
                self.add_error(path, message % {"who": refusal.by, "value": display(self.fields[path], value)})
            return
        if not refusal.problems or refusal.code != "invalid":
            self.add_error(None, refusal.message)
        for problem in refusal.problems:
            owners = [path for path in self.fields if f"{problem.path}.".startswith(f"{path}.")]
            self.add_error(max(owners, key=len, default=None), problem.message)

    def sections(self) -> list[dict[str, Any]]:
        return [
            {
                "section": section,
                "fields": [(self[path], json.dumps(self.seen(path))) for path in section.fields],
                "open": any(path in self.errors or self.initial.get(path) for path in section.fields),
            }
            for section in self.layout
            if section.fields
        ]
