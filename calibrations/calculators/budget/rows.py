"""The editor's repeated parts: a form for one input, and one for a correlation."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from calibrations.kinds.budget.definition import ROLES, without
from calibrations.kinds.budget.sources import SOURCES, TYPED_AT_POINTS
from labsys.core.documents import Document
from labsys.core.forms.fields import PERCENT, AmountField, Choice, NumberField, NumbersField
from labsys.metrology.procedures.budget.inputs import SIZES
from labsys.metrology.procedures.budget.worksheet import MAX_NAME_LENGTH
from labsys.metrology.units.scales import MAX_UNIT_LENGTH

# Each way to know an input: the field that holds its size, and its distribution.
WAYS = {
    "exact": (None, None),
    "readings": (None, None),
    "u": ("u", None),
    "U": ("U", None),
    **{shape: ("half_width", shape) for shape in ("rectangular", "triangular", "arcsine")},
    **{f"{shape}-u": ("u", shape) for shape in ("rectangular", "triangular", "arcsine")},
    **{f"{shape}-U": ("U", shape) for shape in ("rectangular", "triangular", "arcsine")},
}


def _ways() -> dict[str, str]:
    shapes = {"rectangular": _("Rectangular"), "triangular": _("Triangular"), "arcsine": _("Arcsine")}
    return {
        "u": _("Normal, from u"),
        "U": _("Normal, from U and k"),
        "readings": _("From readings"),
        **{name: _("%(shape)s, ± half-width") % {"shape": shape} for name, shape in shapes.items()},
        "exact": _("None: exact"),
        **{f"{name}-u": _("%(shape)s, from u") % {"shape": shape} for name, shape in shapes.items()},
        **{f"{name}-U": _("%(shape)s, from U and k") % {"shape": shape} for name, shape in shapes.items()},
    }


def _text(label: str, longest: int, **attributes: str) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "off", "autocapitalize": "off", "spellcheck": "false", **attributes})
    return forms.CharField(label=label, max_length=longest, required=False, widget=widget)


class RowForm(forms.Form):
    """A row in which nothing is typed is passed over."""

    def __init__(self, prefix: str, data: Any = None, initial: Document | None = None) -> None:
        super().__init__(data, initial=initial, prefix=prefix, label_suffix="", use_required_attribute=False)

    @property
    def blank(self) -> bool:
        typed = (name for name, field in self.fields.items() if not isinstance(field, forms.ChoiceField))
        values = (self[name].data for name in typed)
        return not any("".join(value[:-1]) if isinstance(value, tuple) else (value or "").strip() for value in values)


class InputForm(RowForm):
    def __init__(self, prefix: str, data: Any = None, initial: Document | None = None) -> None:
        super().__init__(prefix, data, initial)
        of_value = {"of_reading": (PERCENT, _("% of the value"))}
        self.fields.update(
            name=_text(_("Name"), MAX_NAME_LENGTH),
            label=_text(_("Description"), 200, spellcheck="true"),
            unit=_text(_("Unit"), MAX_UNIT_LENGTH, list="units"),
            way=Choice(_("Uncertainty"), _ways()),
            value=NumberField(_("Value")),
            readings=NumbersField(_("Readings, parted by spaces or semicolons"), help_text=""),
            group=_text(_("Read together: group"), 20),
            size=AmountField(_("Size"), "+", of_value),
            k=NumberField(_("Coverage factor k")),
            dof=NumberField(_("Degrees of freedom")),
            source=Choice(_("In a run it is"), SOURCES, required=False),
            count=NumberField(_("Readings a point")),
            standard=Choice(_("Standard behind it"), ROLES, _("None")),
        )
        self.fields["dof"].widget.attrs["placeholder"] = "∞"

    @staticmethod
    def initial_for(name: str, entry: Document, group: str) -> Document:
        size = next((each for each in SIZES if entry.get(each) is not None), None)
        shape = None if entry.get("distribution") == "normal" else entry.get("distribution")
        way = next(way for way, parts in WAYS.items() if parts == (size, shape))
        if entry.get("readings") or (entry.get("count") or 1) > 1:
            way = "readings"
        return {
            "count": 1 if entry.get("source") in TYPED_AT_POINTS else None,
            **entry,
            "name": name,
            "way": way,
            "size": entry.get(size or ""),
            "group": group,
        }

    def applies(self, name: str) -> bool:
        """The page hides the fields that the chosen way does not use, and they are then neither read nor checked."""
        way = self["way"].data or ""
        size = WAYS.get(way, (None,))[0]
        unused = {
            "value": way == "readings",
            "readings": way != "readings",
            "group": way != "readings",
            "size": not size,
            "dof": not size,
            "k": size != "U",
            "count": way != "readings" or self["source"].data not in TYPED_AT_POINTS,
        }
        return not unused.get(name)

    def clean(self) -> Document:
        for name in [name for name in self.fields if not self.applies(name)]:
            self.errors.pop(name, None)
            self.cleaned_data[name] = None
        for name in ("name", "size", *(["count"] if "as_procedure" in self.data else [])):
            if self.applies(name) and name not in self.errors and self.cleaned_data[name] in (None, ""):
                self.add_error(name, _("This is required."))
        if "as_procedure" in self.data and self["source"].data == "run" and self.cleaned_data.get("label") == "":
            self.add_error("label", _("The certificate prints this value. Say in words what it is."))
        return self.cleaned_data

    def entry(self) -> Document:
        typed = {name: None if value == "" else value for name, value in self.cleaned_data.items()}
        size, shape = WAYS[self.cleaned_data["way"]]
        stated = {size: typed["size"], "distribution": shape} if size else {}
        return without({**typed, **stated}, "name", "way", "size", "group")

    def field_at(self, path: str) -> str:
        """The field that holds what the engine calls `path`."""
        key = path.partition(".")[0]
        name = "size" if key in SIZES else key if key in self.fields else "name"
        if name == "value" and not self.applies(name):
            return "readings"
        return name if self.applies(name) else "way"


class CorrelationForm(RowForm):
    def __init__(self, prefix: str, data: Any = None, initial: Document | None = None) -> None:
        super().__init__(prefix, data, initial)
        self.fields.update(
            a=_text(_("Input"), MAX_NAME_LENGTH, list="names"),
            b=_text(_("Other input"), MAX_NAME_LENGTH, list="names"),
            r=NumberField(_("Correlation coefficient r")),
        )
        for field in self.fields.values():
            field.required = True

    def entry(self) -> list[Any]:
        return [self.cleaned_data[name] for name in self.fields]
