from django import forms
from django.utils.translation import gettext as _

from labsys.core.forms.fields import Choice, NumberField, NumbersField, RangeField
from labsys.core.forms.layout import Fields, Section


def assumption_sections(unit: str, *, has_resolution: bool = True, has_points: bool = True) -> list[Section]:
    formulas = {"linear": _("Linear: a + b × value"), "quadratic": _("Quadratic: √(a² + (b × value)²)")}
    extent: Fields = {"range": RangeField(_("Range"), unit, required=True), "form": Choice(_("Formula"), formulas)}
    if has_points:
        advice = _("Parted by spaces or semicolons. If empty, round steps are taken.")
        extent["points"] = NumbersField(_("Points between the ends"), unit, help_text=advice)
    best: Fields = {
        "resolution": NumberField(_("Resolution"), unit, help_text=_("One digit or scale division.")),
        "repeatability": NumberField(
            _("Repeatability"), unit, required=True, help_text=_("The standard deviation of its single readings.")
        ),
        "temperature": RangeField(_("The room's limits"), "degC"),
        "remarks": forms.CharField(
            label=_("Reasons"),
            required=False,
            max_length=5000,
            widget=forms.Textarea({"rows": 3}),
            help_text=_("For the assessor: which instrument this is, and why anything of it is neglected."),
        ),
    }
    if not has_resolution:
        del best["resolution"]
    return [Section(_("Range and formula"), extent), Section(_("The best existing instrument"), best)]
