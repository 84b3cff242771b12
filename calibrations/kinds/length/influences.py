"""The fields in which a procedure, and then a run, gives each influence a value or a reason."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsys import metrology
from labsys.core import wording
from labsys.core.forms.fields import MILLIONTHS, AmountField, Parts, read_number, typed
from labsys.core.forms.layout import Fields
from labsys.metrology.procedures.length.influences import LABELS, Influence
from labsys.metrology.units import symbol
from labsys.tabular.numbers import to_json

UNITS = ("um", "mm", "uin", "inch")
OWN = tuple(f"own_{number}" for number in range(1, 6))


def _input(label: str, style: str) -> forms.TextInput:
    hint = {"placeholder": label, "maxlength": 500} if style == "sentence" else {}
    return forms.TextInput({"class": style, "autocomplete": "off", "aria-label": label, **hint})


class InfluenceField(forms.Field):
    """A half-width in a stated unit, plus a part of the length; or the reason to neglect it."""

    wide = True

    def __init__(self, label: str, *, named: bool = False, **options: Any) -> None:
        self.named = named
        widgets = [
            _input(_("fixed part"), "number short"),
            forms.Select({"aria-label": _("unit")}, [(unit, symbol(unit)) for unit in UNITS]),
            _input(_("millionths of the length"), "number short"),
            _input(_("why it is neglected"), "sentence"),
        ]
        captions = ["", "+", _("µm/m, or"), ""]
        if named:
            widgets, captions = [_input(_("its name"), "sentence"), *widgets], ["±", *captions]
        super().__init__(label=label, required=False, widget=Parts(widgets, captions, self.split), **options)

    def split(self, value: Any) -> list[Any]:
        given = value or {}
        parts = [typed(given.get("absolute")), given.get("unit"), typed(given.get("of_reading"), MILLIONTHS)]
        return [*([given.get("label")] if self.named else []), *parts, given.get("neglected")]

    def to_python(self, value: Any) -> dict[str, Any] | None:
        *name, fixed, unit, relative, reason = (part.strip() for part in value)
        given: dict[str, Any] = {"label": name[0]} if any(name) else {}
        if fixed:
            given |= {"absolute": to_json(read_number(fixed)), "unit": unit}
        if relative:
            given["of_reading"] = to_json(read_number(relative) * MILLIONTHS)
        if reason:
            given["neglected"] = reason
        if given:
            self.check_value(given)
        return given or None

    def check_value(self, value: Any) -> None:
        keys = ["absolute", "unit", "of_reading", "neglected", *(["label"] if self.named else [])]
        if not isinstance(value, dict) or value.keys() - keys:
            raise ValidationError(_("This must be an object with some of: %(keys)s.") % {"keys": ", ".join(keys)})
        try:
            influence = metrology.validate(Influence, value)
        except metrology.WorksheetError as error:
            problem = error.problems[0]
            raise ValidationError(wording.sentence(problem.template, problem.parameters, problem.message)) from None
        if value.get("absolute") is not None and influence.unit not in UNITS:
            raise ValidationError(_("Give its unit: %(units)s.") % {"units": ", ".join(UNITS)})
        if self.named and not influence.label:
            raise ValidationError(_("Give it a name."))

    def display(self, value: dict[str, Any]) -> str:
        if value.get("neglected"):
            words = _("Neglected: %(reason)s") % {"reason": value["neglected"]}
        elif value.get("absolute") is None and value.get("of_reading") is None:
            words = wording.NOTHING
        else:
            amount = AmountField("", value.get("unit") or UNITS[0], {"of_reading": (MILLIONTHS, "µm/m")})
            words = f"±\u00a0{amount.display(value)}"
        return f"{value['label']}: {words}" if value.get("label") else words


def listed_fields(keys: Iterable[str], wording_of: dict[str, str] | None = None) -> Fields:
    """`wording_of` has patterns for the labels that need more than the influence's name."""
    patterns = wording_of or {}
    return {f"influences.{key}": InfluenceField(patterns.get(key, "%s") % _(LABELS[key])) for key in keys}


def own_fields() -> Fields:
    return {
        f"influences.{key}": InfluenceField(_("Own influence %(number)d") % {"number": number}, named=True)
        for number, key in enumerate(OWN, 1)
    }


def micrometres(size: float) -> dict[str, Any]:
    return {"absolute": size, "unit": "um"}
