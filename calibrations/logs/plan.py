"""What a technician decides about the files: their clocks, what each channel is, and each set point's window."""

from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from typing import Self

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from labsys.core.documents import Document
from labsys.core.wording import number, quantity
from labsys.metrology.units import symbol
from labsys.tabular.logs.scales import Scale

EPOCH = datetime(1970, 1, 1)
MAX_WINDOWS = 100
TEMPERATURE_UNITS = ("degC", "degF", "K")
HUMIDITY_UNIT = "%RH"
UNITS = (*TEMPERATURE_UNITS, HUMIDITY_UNIT)
# What a channel can be said to be in: each of the units, or its tenths, hundredths or thousandths.
SCALES = {str(each): each for each in (Scale(parts, unit) for parts in (1, 10, 100, 1000) for unit in UNITS)}


class Use(TextChoices):
    TEMPERATURE = "temperature", _("Temperature at a place")
    HUMIDITY = "humidity", _("Relative humidity")
    DEW_POINT = "dew_point", _("Dew point")
    FROST_POINT = "frost_point", _("Frost point")
    WET_BULB = "wet_bulb", _("Wet bulb")
    DISPLAY_TEMPERATURE = "display_temperature", _("The chamber's display: temperature")
    DISPLAY_HUMIDITY = "display_humidity", _("The chamber's display: humidity")
    UNUSED = "unused", _("Not used")


MOISTURE = (Use.HUMIDITY, Use.DEW_POINT, Use.FROST_POINT, Use.WET_BULB)
DISPLAYS: dict[str, str] = {Use.DISPLAY_TEMPERATURE: "temperature", Use.DISPLAY_HUMIDITY: "humidity"}
IN_PERCENT = (Use.HUMIDITY, Use.DISPLAY_HUMIDITY)


@dataclass(frozen=True)
class Clock:
    """`offset_minutes` is added to the file's times. `version` is that of the file when it was looked at."""

    file: int
    offset_minutes: float = 0
    version: int | None = None


@dataclass(frozen=True)
class Assignment:
    """A `reason` excludes the channel at every set point. `unit` is for a channel whose file gives no plain one."""

    file: int
    channel: str
    use: str = ""
    place: str = ""
    unit: str = ""
    reason: str = ""

    @property
    def label(self) -> str:
        return self.place if self.use == Use.TEMPERATURE else str(Use(self.use).label)


@dataclass(frozen=True)
class Exclusion:
    file: int
    channel: str
    reason: str


@dataclass(frozen=True)
class Window:
    """The set values are as typed, and the ends are ISO times. Without a `point`, the run gains a set point."""

    temperature: str
    start: str
    end: str
    humidity: str = ""
    point: int | None = None
    excluded: list[Exclusion] = field(default_factory=list)

    @property
    def title(self) -> str:
        values = ((self.temperature, "°C"), (self.humidity, "%RH"))
        return ", ".join(quantity(value, unit) for value, unit in values if value)


@dataclass(frozen=True)
class Plan:
    files: list[Clock] = field(default_factory=list)
    channels: list[Assignment] = field(default_factory=list)
    windows: list[Window] = field(default_factory=list)

    @classmethod
    def of(cls, data: Document) -> Self:
        windows = [
            Window(**{**each, "excluded": [Exclusion(**one) for one in each.get("excluded", [])]})
            for each in data.get("windows", [])
        ]
        clocks = [Clock(**each) for each in data.get("files", [])]
        return cls(clocks, [Assignment(**each) for each in data.get("channels", [])], windows)

    def as_data(self) -> Document:
        return asdict(self)


def unit_in_words(name: str) -> str:
    """Names one of `SCALES` in the reader's language."""
    factor, _space, unit = name.rpartition(" ")
    return f"{number(factor)} {symbol(unit)}" if factor else symbol(unit)


def seconds_of(time: str) -> float:
    return (datetime.fromisoformat(time) - EPOCH).total_seconds()


def time_of(seconds: float) -> str:
    return (EPOCH + timedelta(seconds=round(seconds))).isoformat()
