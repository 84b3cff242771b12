"""The fields of a chamber, of its method and of its room."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsys.core.forms.fields import AmountField, Choice, NumberField, RangeField, TableField, YesNo, read_number
from labsys.core.forms.layout import Fields, under
from labsys.core.wording import NOTHING
from labsys.tabular.numbers import to_json

PLACE_NAME = re.compile(r"[^\W\d_][\w-]{0,19}")


def place_name(text: Any) -> str:
    if not isinstance(text, str) or not PLACE_NAME.fullmatch(text) or text == "humidity":
        raise ValidationError(_("A place needs a short name that starts with a letter and has no spaces, such as P1."))
    return text


class PlacesField(TableField):
    def __init__(self) -> None:
        help_text = _(
            "Leave it empty for the method's usual places. Otherwise a line for each, the reference first: "
            "a name such as P1, then metres from the left wall, from the door and from the floor."
        )
        super().__init__(_("Places of the sensors"), [_("name"), "x", "y", "z"], help_text=help_text)

    def read_row(self, cells: list[str]) -> Any:
        self.check_width(cells, 4)
        return {"name": place_name(cells[0]), "position": [to_json(read_number(cell)) for cell in cells[1:]]}

    def write_row(self, row: Any) -> list[Any]:
        return [row["name"], *(row.get("position") or ())]

    def check_value(self, value: Any) -> None:
        for row in value if isinstance(value, list) else [None]:
            known = isinstance(row, dict) and row.keys() <= {"name", "position"}
            if not row or not known or not isinstance(row.get("position", []), list):
                raise ValidationError(_("A place has a name and a position, and nothing else."))
            place_name(row.get("name"))


class SetPointsField(TableField):
    def __init__(self) -> None:
        help_text = _(
            "A line for each: °C and, if any, %RH. Usually three temperatures and two or three humidities. "
            "You can also add them later, with the readings or the logger's file."
        )
        super().__init__(_("Set points to start with"), ["°C", "%RH"], help_text=help_text)

    def read_row(self, cells: list[str]) -> Any:
        self.check_width(cells, 1)
        row = [to_json(read_number(cell)) for cell in cells]
        self.check_value([row])
        return row

    def check_value(self, value: Any) -> None:
        for row in value if isinstance(value, list) else [None]:
            if not isinstance(row, list) or len(row) not in (1, 2) or any(type(n) not in (int, float) for n in row):
                raise ValidationError(_("A set point is a temperature and, if any, a humidity."))
            if len(row) == 2 and not 0 <= row[1] <= 100:
                raise ValidationError(_("A humidity must be from 0 to 100 %RH."))


class ChannelsField(TableField):
    def __init__(self) -> None:
        help_text = _(
            "Only if the thermometer's errors are listed by channel, and a logger's file does not name the channels "
            "in the same way. A line for each place: its name, then the channel."
        )
        super().__init__(_("Channels of the thermometer"), [_("place"), _("channel")], help_text=help_text)

    def to_python(self, value: Any) -> Any:
        # These lines may be all words, which a table would take for a heading.
        pairs = [re.split(r"[\s;]+", line.strip(), maxsplit=1) for line in (value or "").splitlines() if line.strip()]
        self.check_value(pairs)
        return pairs or None

    def check_value(self, value: Any) -> None:
        for row in value if isinstance(value, list) else [None]:
            if not isinstance(row, list) or len(row) != 2 or not isinstance(row[1], str) or not 0 < len(row[1]) <= 200:
                raise ValidationError(_("Each line needs a place and its channel."))
            place_name(row[0])
        if len(dict(value)) < len(value):
            raise ValidationError(_("A place is listed twice."))


def _tick(label: str, **options: Any) -> forms.BooleanField:
    return forms.BooleanField(label=label, required=False, **options)


def size() -> Fields:
    return {
        "dimensions.width": NumberField(_("Width inside"), "m"),
        "dimensions.depth": NumberField(_("Depth inside"), "m"),
        "dimensions.height": NumberField(_("Height inside"), "m"),
        "volume": NumberField(_("Volume"), "m³", help_text=_("If empty, it follows from the dimensions.")),
    }


def displays() -> Fields:
    return {
        "temperature.range": RangeField(_("Temperature range"), "degC"),
        "temperature.resolution": NumberField(_("Temperature resolution"), "K", required=True),
        "humidity.range": RangeField(_("Humidity range"), "%RH"),
        "humidity.resolution": NumberField(_("Humidity resolution"), "%RH", help_text=_("If it controls humidity.")),
    }


def limits() -> Fields:
    of_display, of_places = _("Of the display, at the reference place."), _("Of every place, from the set point.")
    swing = _("A sensor's highest reading minus its lowest.")
    return {
        "temperature.mpe": AmountField(_("Permissible error of temperature"), "K", help_text=of_display),
        "temperature.tolerance": AmountField(_("Tolerance of temperature"), "K", help_text=of_places),
        "humidity.mpe": AmountField(_("Permissible error of humidity"), "%RH", help_text=of_display),
        "humidity.tolerance": AmountField(_("Tolerance of humidity"), "%RH", help_text=of_places),
        "temperature.max_fluctuation": NumberField(_("Largest fluctuation of temperature"), "K", help_text=swing),
        "humidity.max_fluctuation": NumberField(_("Largest fluctuation of humidity"), "%RH", help_text=swing),
    }


def method_choice() -> Fields:
    kinds = {"A": _("A: working space, empty"), "B": _("B: working space, loaded"), "C": _("C: single places")}
    return {"method.kind": Choice(_("Kind of calibration"), kinds)}


def controlled() -> Fields:
    constants = {
        "absolute-humidity": _("At constant absolute humidity"),
        "vapour-pressure": _("At constant vapour pressure"),
    }
    return {
        "method.humidity_constant": Choice(_("Humidity at each place"), constants),
        "method.grid": _tick(_("A grid of 1 m from 2 m³, as in DKD-R 5-7")),
    }


def capability() -> Fields:
    help_text = _("No uncertainty of humidity is stated below this.")
    return {"method.humidity_cmc": AmountField(_("Accredited capability for humidity"), "%RH", help_text=help_text)}


def humidity_sources() -> dict[str, str]:
    return {
        "humidity": _("Relative humidity"),
        "dew_point": _("Dew point"),
        "frost_point": _("Frost point"),
        "wet_bulb": _("Wet bulb"),
    }


def humidity() -> Fields:
    return {
        "details.humidity_source": Choice(_("The hygrometer shows"), humidity_sources(), NOTHING),
        "method.humidity_sensor": forms.CharField(
            label=_("Hygrometer beside"), required=False, max_length=20, help_text=_("A place. Usually the reference.")
        ),
        "method.humidity_over": Choice(
            _("Humidity below 0 °C is over"), {"water": _("Water"), "ice": _("Ice")}, NOTHING
        ),
        "method.frozen_bulb": YesNo(_("Wet bulb frozen below 0 °C")),
    }


def places() -> Fields:
    fraction = _("Method C only, with the reference at the centre and the sensors well over 5 cm apart. Usually 1.")
    return {
        "method.places": PlacesField(),
        "method.reference_sensor": forms.CharField(
            label=_("Reference place"), required=False, max_length=20, help_text=_("If not the first of the places.")
        ),
        "method.homogeneity_fraction": NumberField(_("Fraction of the homogeneity"), help_text=fraction),
    }


def load() -> Fields:
    fields = {
        "description": forms.CharField(
            label=_("Load"), required=False, max_length=500, help_text=_("Leave it blank for an empty chamber.")
        ),
        "dummy_percent": NumberField(_("A dummy load fills"), "%"),
        "gives_off_heat": _tick(_("The load gives off heat")),
    }
    return {**under("method.load", fields), "method.loading_requested": _tick(_("Effect of loading asked for"))}


def room() -> Fields:
    return {
        "conditions.temperature": RangeField(_("Room temperature"), "degC"),
        "conditions.humidity": NumberField(_("Room humidity"), "%RH"),
    }


def barometer() -> Fields:
    help_text = _("Record it whenever humidity is measured.")
    return {"conditions.barometric_pressure": NumberField(_("Barometric pressure"), "kPa", help_text=help_text)}
