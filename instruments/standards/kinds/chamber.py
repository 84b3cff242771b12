"""Thermometers with many channels, hygrometers, and signal simulators."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from instruments.equipment.kinds import Curves
from instruments.standards.kinds.base import IndicatingStandard
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.forms.fields import Choice, NumberField, RangeField, TableField, read_number
from labsys.core.forms.layout import Fields
from labsys.core.wording import NOTHING
from labsys.metrology.procedures.chamber.signals import SETTING_PLACES, Simulator
from labsys.metrology.procedures.chamber.standards import ChamberStandard
from labsys.tabular.numbers import to_json


class ChannelErrorsField(TableField):
    """A line for each channel and point. It cleans to a table of errors by channel."""

    def __init__(self) -> None:
        help_text = _(
            "Optional. A line for each channel and point: the channel as the logger names it, its indication, "
            "then its error. Part them by tabs or semicolons if a name holds a space."
        )
        columns = [_("channel"), _("indication"), _("error")]
        super().__init__(_("Errors by channel, in °C"), columns, help_text=help_text)

    def to_python(self, value: Any) -> Any:
        tables: dict[str, list[list[float]]] = {}
        for channel, *pair in super().to_python(value) or []:
            tables.setdefault(channel, []).append(pair)
        return tables or None

    def read_row(self, cells: list[str]) -> Any:
        self.check_width(cells, 3)
        if not cells[0]:
            raise ValidationError(_("Name the channel."))
        return [cells[0], *(to_json(read_number(cell)) for cell in cells[1:])]

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, dict):
            value = [[channel, *pair] for channel, table in value.items() for pair in table]
        return super().prepare_value(value)


class Travelling(IndicatingStandard):
    def further_fields(self, unit: str) -> Fields:
        help_text = _("For each kelvin by which the room is outside the maker's range.")
        coefficient = self.amount(_("Temperature dependence"), unit, help_text=help_text)
        return {**ambient(), "temperature_coefficient": coefficient}


class Thermometer(Travelling):
    name = "thermometer"
    label = gettext_lazy("Thermometer or logger, with one channel or many")
    units = {"degC": None}
    model = ChamberStandard
    role = "thermometer"
    findable = ("errors", "channel_errors", "uncertainty")

    def specification_fields(self, unit: str) -> Fields:
        classes = {
            **{name: _("Platinum, class %(name)s") % {"name": name} for name in ("AA", "A", "B", "C")},
            **{name: _("Thermocouple, class %(name)s") % {"name": name} for name in "123"},
        }
        return {
            **super().specification_fields(unit),
            "self_heating": self.amount(_("Self-heating"), unit),
            "sensor_class": Choice(_("Sensors"), classes, NOTHING),
            "response_time": NumberField(_("Response time"), "s"),
        }

    def calibration_fields(self, unit: str) -> Fields:
        fields = super().calibration_fields(unit)
        fields["errors"].label = _("Errors common to all channels, in °C")
        return {**fields, "channel_errors": ChannelErrorsField()}

    def unknown_pieces(self, values: Document, found: Document) -> set[str]:
        stated = metrology.validate(ChamberStandard, {"role": self.role, **found, "uncertainty": None})
        known = _by_channel(values)
        return {name for name in stated.channel_errors if known and name.strip().casefold() not in known}

    def with_found(self, values: Document, found: Document) -> Document:
        """Errors common to all channels replace each channel's own, which would otherwise hide them."""
        channels = ({} if "errors" in found else _by_channel(values)) | _by_channel(found)
        merged = {**values, **found, "channel_errors": dict(channels.values())}
        return {name: value for name, value in merged.items() if value != {}}

    def curves(self, values: Document) -> Curves:
        channels = values.get("channel_errors", {})
        return super().curves(values) | {name: sorted(map(tuple, table)) for name, table in channels.items() if table}


def _by_channel(values: Document) -> dict[str, tuple[str, Any]]:
    return {name.strip().casefold(): (name, table) for name, table in values.get("channel_errors", {}).items()}


class Hygrometer(Travelling):
    name = "hygrometer"
    label = gettext_lazy("Hygrometer: in %RH, or a dew-point mirror or psychrometer in °C")
    units = dict.fromkeys(("%RH", "degC"))
    model = ChamberStandard
    role = "hygrometer"


class SignalSimulator(Travelling):
    name = "signal-simulator"
    label = gettext_lazy("Signal simulator: one function of a process calibrator")
    units = dict.fromkeys(SETTING_PLACES)
    model = Simulator
    role = "simulator"
    may_be_a_measure = True


def ambient() -> Fields:
    return {
        "ambient_temperature": RangeField(_("Maker's range for the room"), "degC", help_text=_("Usually 18 to 28 °C.")),
        "ambient_humidity": RangeField(
            _("Maker's range for its humidity"), "%RH", help_text=_("Usually 20 to 80 %RH.")
        ),
    }
