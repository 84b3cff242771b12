from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from labsys.core import wording
from labsys.core.forms.fields import AmountField, Parts, number_input, read_number, typed
from labsys.tabular.numbers import to_json

RULES = {
    "simple": gettext_lazy("Simple acceptance"),
    "guard-band": gettext_lazy("With a guard band"),
    "non-binary": gettext_lazy("With a guard band, and conditional verdicts"),
}
# The least ratio of limit to U that the form proposes for simple acceptance.
PROPOSED_RATIO = 3


class RecordsField(forms.TypedMultipleChoiceField):
    """Ticks among a few records, cleaned to a sorted list of their ids."""

    def __init__(self, label: StrOrPromise, records: Iterable[Any], **options: Any) -> None:
        choices = [(record.pk, str(record)) for record in records]
        widget = forms.CheckboxSelectMultiple
        super().__init__(label=label, choices=choices, coerce=int, widget=widget, required=False, **options)

    def clean(self, value: Any) -> list[int]:
        return sorted(super().clean(value))


class DecisionRuleField(forms.Field):
    wide = True

    def __init__(self, unit: str | None, **options: Any) -> None:
        """Without a unit there is no guard band of fixed width."""
        self.width_unit = unit
        widgets = [
            forms.Select({"aria-label": _("Decision rule")}, [("", _("No statement of conformity")), *RULES.items()]),
            number_input(_("guard band, in multiples of U")),
        ]
        captions = [_("guard band"), _("× U")]
        if unit is not None:
            widgets.append(number_input(_("guard band of fixed width")))
            captions[1:] = [_("× U, or"), wording.symbol(unit)]
        widgets[0].attrs["data-proposed-ratio"] = PROPOSED_RATIO
        widgets.append(number_input(_("least ratio of limit to U")))
        widgets[-1].attrs["data-ratio"] = ""
        defaults = {"help_text": _("Agreed with the customer before measuring. An empty guard band is 1 × U.")}
        widget = Parts(widgets, [*captions, _("× U, if such a ratio is agreed")], self.split)
        widget.template_name = "widgets/decision_rule.html"
        super().__init__(label=_("Decision rule"), widget=widget, required=False, **{**defaults, **options})

    def split(self, value: Any) -> list[Any]:
        rule = value or {}
        width = rule.get("width")
        kind = rule.get("kind") or ("guard-band" if rule else None)
        fixed = [] if self.width_unit is None else [None if isinstance(width, dict) else typed(width)]
        return [kind, typed(rule.get("factor")), *fixed, typed(rule.get("min_ratio"))]

    def to_python(self, value: Any) -> dict[str, Any] | None:
        kind, *band, ratio = value
        if not kind:
            return None
        given = {name: to_json(read_number(t)) for name, t in zip(("factor", "width"), band, strict=False) if t.strip()}
        if len(given) > 1:
            raise ValidationError(_("Give the guard band as a multiple of U or as a width, not both."))
        if given and kind == "simple":
            raise ValidationError(_("Simple acceptance has no guard band. Clear it, or choose another rule."))
        return {"kind": kind, **given, **({"min_ratio": to_json(read_number(ratio))} if ratio.strip() else {})}

    def display(self, rule: dict[str, Any]) -> str:
        kind = rule.get("kind") or "guard-band"
        terms = [] if kind == "simple" else [f"w = {guard_band(rule, self.width_unit or '')}"]
        if least := rule.get("min_ratio"):
            terms.append(_("limit at least %(ratio)s × U") % {"ratio": wording.number(least)})
        return f"{RULES[kind]}: {', '.join(terms)}" if terms else str(RULES[kind])


def guard_band(rule: dict[str, Any], unit: str) -> str:
    if rule.get("width") is not None:
        return AmountField("", unit).display(rule["width"])
    factor = 1 if rule.get("factor") is None else rule["factor"]
    return "U" if factor == 1 else f"{wording.number(factor)}\u00a0×\u00a0U"
