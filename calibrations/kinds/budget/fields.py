"""The fields of an instrument of any kind, of its procedure and of its run."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.kinds.budget.description import inputs_in_words
from labsys.core import wording
from labsys.core.api.shapes import NUMBER, TEXT, Shape, array, named
from labsys.core.forms.fields import (
    PERCENT,
    AmountField,
    Choice,
    NumberField,
    NumbersField,
    Parts,
    RangeField,
    number_input,
    read_number,
    typed,
)
from labsys.core.forms.layout import Fields
from labsys.metrology.procedures.budget.formula import MAX_FORMULA_LENGTH
from labsys.tabular.numbers import to_json


class Worded(forms.Field):
    """A part of a model that only the budget editor writes. The engine checks it, and `display` words it."""

    def __init__(self, label: str, display: Any, shape: Shape) -> None:
        super().__init__(label=label, required=False)
        self.display, self.shape = display, shape


class CoverageField(forms.Field):
    wide = True

    def __init__(self) -> None:
        self.methods = {
            "": _("From the budget, for about 95 %"),
            "fixed": _("A fixed k"),
            "student": _("Student's t"),
            "monte-carlo": _("By Monte Carlo"),
        }
        widgets = [
            forms.Select({"aria-label": _("Coverage")}, self.methods.items()),
            number_input(_("fixed coverage factor")),
            number_input(_("coverage probability")),
        ]
        widget = Parts(widgets, [_("with k ="), _("or a probability of"), "%"], self.split)
        super().__init__(label=_("Coverage factor"), widget=widget, required=False)

    def split(self, value: Any) -> list[Any]:
        choice = value or {}
        return [choice.get("method"), typed(choice.get("k")), typed(choice.get("probability"), PERCENT)]

    def to_python(self, value: Any) -> dict[str, Any] | None:
        method, k, percent = value
        choice: dict[str, Any] = {"k": to_json(read_number(k))} if k.strip() else {}
        if percent.strip():
            if not 50 <= read_number(percent) < 100:
                raise ValidationError(_("The probability is typed in %, and lies between 50 and 100."))
            choice["probability"] = to_json(read_number(percent) * PERCENT)
        if choice and not method:
            raise ValidationError(_("Choose the method that this number belongs to, or clear it."))
        return {"method": method, **choice} if method else None

    def display(self, choice: dict[str, Any]) -> str:
        if choice.get("k") is not None:
            return f"k = {wording.number(choice['k'])}"
        percent = choice.get("probability") and f", {typed(choice['probability'], PERCENT)}\u00a0%"
        return self.methods[choice["method"]] + (percent or "")


def instrument(unit: str) -> Fields:
    return {
        "range": RangeField(_("Range"), unit),
        "nominal": NumberField(_("Nominal value"), unit, help_text=_("In place of a range, as for a weight.")),
        "resolution": NumberField(_("Resolution"), unit, help_text=_("One digit, or the least step that is read.")),
        "mpe": AmountField(_("Permissible error"), unit),
    }


def formula() -> Fields:
    widget = forms.Textarea(attrs={"rows": 2, "spellcheck": "false", "autocapitalize": "off", "class": "formula"})
    functions = _("Use + - * / ^, brackets, pi, e, and functions such as sqrt, exp, ln, log10, sin, atan2 and max.")
    return {
        "model": forms.CharField(label=_("Formula"), max_length=MAX_FORMULA_LENGTH, widget=widget, help_text=functions),
        "unit": forms.CharField(
            label=_("Unit of the result"),
            max_length=30,
            required=False,
            help_text=_("Such as degC, g or V. Only a label, unless the inputs have units."),
        ),
    }


def evaluation() -> Fields:
    return {
        "limits": RangeField(
            _("Limits"), open_ended=True, help_text=_("In the unit of the result. Either may stay empty.")
        ),
        "second_order": forms.BooleanField(label=_("Include second-order terms"), required=False),
        "coverage": CoverageField(),
    }


def certified() -> Fields:
    gives = {"error": _("An error or a deviation"), "value": _("The item's value")}
    return {
        "measurand": forms.CharField(
            label=_("Name of the result"), max_length=60, required=False, help_text=_("The certificate's heading.")
        ),
        "gives": Choice(
            _("The formula gives"), gives, help_text=_("A value is judged around the point's nominal value.")
        ),
        "points": NumbersField(
            _("Points"),
            help_text=_(
                "In the unit of the result, parted by spaces or semicolons. A run starts with those in the "
                "instrument's range, or with the item's nominal value."
            ),
        ),
    }


def inputs() -> Fields:
    def pairs(correlations: list[Any]) -> str:
        return "\n".join(f"r({a}, {b}) = {wording.number(r)}" for a, b, r in correlations)

    return {
        "inputs": Worded(
            _("Inputs"), inputs_in_words, {"type": "object", "additionalProperties": named("DefinedInput")}
        ),
        "correlations": Worded(_("Correlations"), pairs, array({**array({}, 3), "prefixItems": [TEXT, TEXT, NUMBER]})),
        "simultaneous": Worded(
            _("Read together"), lambda groups: "\n".join(map(", ".join, groups)), array(array(TEXT))
        ),
    }
