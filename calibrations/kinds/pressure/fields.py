"""The fields of a pressure gauge, and of its procedure and run."""

from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext as _

from labsys.core.forms.fields import PERCENT, AmountField, Choice, NumberField, NumbersField, RangeField, YesNo
from labsys.core.forms.layout import Fields, under
from labsys.core.wording import number
from labsys.metrology.procedures.pressure_gauge import ASME_GRADES, SEQUENCES
from labsys.metrology.units import convert

CLASSES = ("0.02", "0.025", "0.04", "0.05", "0.06", "0.1", "0.15", "0.16", "0.2", "0.25", "0.3", "0.4", "0.5", "0.6")
COARSE_CLASSES = ("1", "1.5", "1.6", "2", "2.5", "4", "5", "6")


class ClassField(Choice):
    """The usual classes, each with the percentage that it stands for. Any other, set over the API, is kept."""

    def __init__(self) -> None:
        choices = {name: self.display(name) for name in (*CLASSES, *COARSE_CLASSES, *ASME_GRADES)}
        super().__init__(_("Accuracy class"), choices, _("None stated"))

    def prepare_value(self, value: Any) -> Any:
        if value not in (None, "") and not self.valid_value(value):
            self.choices = [*self.choices, (value, self.display(value))]  # type: ignore[misc]
        return value

    def clean(self, value: Any) -> Any:
        return value or None

    def display(self, value: Any) -> str:
        if value not in ASME_GRADES:
            return _("%(percent)s (± %(percent)s %% of span)") % {"percent": number(value)}
        outer, middle = map(number, ASME_GRADES[value])
        percent = outer if outer == middle else f"{outer} / {middle} / {outer}"
        return _("ASME %(grade)s (± %(percent)s %% of span)") % {"grade": value, "percent": percent}


def instrument(unit: str) -> Fields:
    modes = {"gauge": _("Gauge pressure"), "absolute": _("Absolute pressure"), "differential": _("Differential")}
    elements = {"bourdon": _("Bourdon tube"), "capsule": _("Capsule"), "diaphragm": _("Diaphragm")}
    return {
        "range": RangeField(_("Range"), unit, required=True, help_text=_("A compound gauge starts below zero.")),
        "mode": Choice(_("Kind of pressure"), modes),
        "accuracy_class": ClassField(),
        "division": NumberField(_("Scale division"), unit, required=True),
        "element": Choice(_("Sensing element"), elements),
        "pointer_stop": forms.BooleanField(label=_("The pointer rests on a stop"), required=False),
        "special_medium": Choice(
            _("Marked for"),
            {"oxygen": _("Oxygen"), "acetylene": _("Acetylene")},
            _("No special medium"),
            help_text=_("Such a gauge must not meet oil."),
        ),
    }


def further_instrument(unit: str) -> Fields:
    return {
        "mpe": AmountField(_("Permissible error"), unit, help_text=_("Overrides the class.")),
        "lowest_mark": NumberField(
            _("Lowest mark of the linear scale"), unit, help_text=_("With a pointer stop, it replaces zero.")
        ),
        "temperature_coefficient": NumberField(
            _("Temperature coefficient"), _("% of span / K"), PERCENT, help_text=_("Overrides the element's usual one.")
        ),
        "reference_temperature": NumberField(_("Reference temperature"), "degC", help_text=_("20 °C if empty.")),
        "temperature_range": RangeField(_("The maker's working temperatures"), "degC"),
    }


def shared_method() -> Fields:
    """Returns the method's fields that the procedure sets and a run may change."""
    read = {
        "gauge": _("Set the standard, read the gauge"),
        "standard": _("Set the gauge on its marks, read the standard"),
        "both": _("Read both"),
    }
    return {
        "details.read": Choice(_("Way of comparing"), read),
        "method.subdivisions": Choice(
            _("Read to"), {parts: _("1/%(parts)d of a division") % {"parts": parts} for parts in (4, 5, 10)}
        ),
        "method.budget": Choice(
            _("Scatter in the budget"),
            {"ea-4/02": _("EA-4/02: Type A evaluation"), "cg-17": _("cg-17: zero error and repeatability")},
        ),
        "method.report": Choice(_("Results"), {"directions": _("By direction"), "mean": _("Mean of both directions")}),
    }


def procedure_only() -> Fields:
    families = {
        "cg17": _("EURAMET cg-17"),
        "dkd": _("DKD-R 6-1"),
        "ecomet": _("ECOMET guide 4"),
        "en837": _("EN 837"),
        "barometer": _("Aneroid barometers"),
    }
    return {
        "details.family": Choice(
            _("Sequences of"), families, help_text=_("A run starts with the one that suits the gauge's class.")
        ),
        "method.standard_ratio": NumberField(
            _("The standard's uncertainty may be"),
            _("% of the limit"),
            PERCENT,
            help_text=_("25 % if empty. EURAMET cg-17 accepts 50 %."),
        ),
    }


def run_method(unit: str, suggested: str) -> Fields:
    sequences = {name: _(sequence.label) for name, sequence in SEQUENCES.items()}
    advice = _("For this class the procedure suggests: %(sequence)s.") % {"sequence": sequences[suggested]}
    return {
        "method.sequence": Choice(_("Sequence"), sequences, help_text=advice),
        **shared_method(),
        "method.calibrated_range": RangeField(_("Calibrated range"), unit, help_text=_("If less than the dial.")),
        "method.remounted": forms.BooleanField(label=_("Mounted anew for the third cycle"), required=False),
    }


def in_unit(conditions: dict[str, Any], unit: str) -> dict[str, Any]:
    """The conditions as a worksheet has them. People type these two pressures in their customary units."""
    conditions = dict(conditions)
    for typed, own, name in (
        ("air_pressure_hpa", "hPa", "barometric_pressure"),
        ("residual_pressure_pa", "Pa", "residual_pressure"),
    ):
        if (pressure := conditions.pop(typed, None)) is not None:
            conditions[name] = convert(pressure, own, unit)
    return conditions


def medium() -> Fields:
    media = {
        "air": _("Air"),
        "nitrogen": _("Nitrogen"),
        "oil": _("Oil"),
        "water": _("Water"),
        "alcohol": _("Alcohol"),
    }
    return {
        "conditions.medium.name": Choice(_("Pressure medium"), media),
        "conditions.medium.density": NumberField(_("Density of a liquid"), "kg/m³"),
    }


def position() -> Fields:
    positions = {"vertical": _("Dial vertical"), "horizontal": _("Dial horizontal"), "marked": _("As marked on it")}
    return {"details.position": Choice(_("Position"), positions)}


def gravity() -> Fields:
    plausible = _("Gravity on Earth lies between 9.7 and 9.9 m/s².")
    bounds = [MinValueValidator(9.7, plausible), MaxValueValidator(9.9, plausible)]
    return {"conditions.gravity": NumberField(_("Local gravity"), "m/s²", validators=bounds)}


def piston(absolute: bool) -> Fields:
    fields = {"conditions.piston_temperature": NumberField(_("Temperature of the piston"), "degC"), **gravity()}
    if absolute:
        fields["conditions.residual_pressure_pa"] = NumberField(
            _("Residual pressure"), "Pa", help_text=_("If the weights are in vacuum. Otherwise choose a barometer.")
        )
    return fields


def head(unit: str) -> Fields:
    return {
        "conditions.height": NumberField(
            _("Height of the gauge above the standard"), "m", help_text=_("Negative if it is lower.")
        ),
        "conditions.height_tolerance": NumberField(_("Uncertainty of that height, ±"), "m"),
        "conditions.separator": AmountField(_("Error of a media separator, ±"), unit),
    }


def confirmation() -> Fields:
    return {
        "checks.confirmed": forms.BooleanField(
            label=_("Soaked and preloaded; zero and pointer are sound"), required=False
        )
    }


def pointer_checks(unit: str) -> Fields:
    return {
        "zero": NumberField(_("Indication at zero"), unit),
        "pointer_smooth": YesNo(_("The pointer travels smoothly")),
        "pointer_overlap": NumberField(_("Pointer's overlap with the smallest marks"), "%"),
        "pointer_vibration": NumberField(_("Pointer's vibration"), _("divisions")),
    }


def checks_after_adjustment(unit: str) -> Fields:
    fields = under("checks.after_adjustment", pointer_checks(unit))
    for field in fields.values():
        field.label = _("%(check)s, as left") % {"check": field.label}
    return fields


def checks(unit: str) -> Fields:
    return {
        "conditions.soak_hours": NumberField(_("Time in the room"), "h"),
        "checks.preloads": NumberField(_("Preloads done")),
        "checks.tilt": NumberField(_("Tilt from the working position"), "°"),
        **under("checks", pointer_checks(unit)),
        "checks.leak": NumbersField(
            _("Leak test of a closed barometer"),
            unit,
            help_text=_("After 5 min, four readings 2 min apart, parted by spaces or semicolons."),
        ),
    }
