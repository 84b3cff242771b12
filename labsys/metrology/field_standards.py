"""Standards that depend on the air around them, and those with many channels."""

from collections.abc import Iterable, Iterator
from typing import Literal, Self

from pydantic import Field, field_validator

from labsys.metrology.amount import Amount
from labsys.metrology.budget import UncertaintyLine, bounded
from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import Name, Percentage, Positive, Range, Section, Temperatures, span_of
from labsys.metrology.findings import Finding, block, departure, incomplete
from labsys.metrology.noise import outside
from labsys.metrology.standards import ErrorTable, Standard
from labsys.metrology.text import _

USUAL_ROOM = (18.0, 28.0)
USUAL_ROOM_HUMIDITY = (20.0, 80.0)


class RoomAir(Section):
    """The room."""

    temperature: Temperatures | None = Field(default=None, description="The lowest and the highest, in °C.")
    humidity: Percentage | None = Field(default=None, description="In %RH.")


class Rated(Section):
    """Equipment whose maker says in what air it keeps its specification."""

    ambient_temperature: Range = Field(default=USUAL_ROOM, description="The maker's range for the room, in °C.")
    ambient_humidity: Range = Field(default=USUAL_ROOM_HUMIDITY, description="The maker's range for the room, in %RH.")


class FieldStandard(Standard, Rated):
    """A standard that may work outside the laboratory."""

    temperature_coefficient: Amount | None = Field(
        default=None, description="A rectangular half-width for each kelvin by which the room is outside its range."
    )

    @property
    def title(self) -> str:
        return self.name or self.role

    def budget(self, seen: float, room: RoomAir, sensitivity: float = -1.0) -> list[UncertaintyLine]:
        lines = self.lines(seen, self.unit or "", sensitivity)
        low, high = self.ambient_temperature
        beyond = max(low - room.temperature[0], room.temperature[1] - high) if room.temperature else 0
        if beyond > 0 and self.temperature_coefficient is not None:
            size = beyond * self.temperature_coefficient.at(seen, span_of(self.range))
            label = _("Temperature dependence of the standard")
            lines.append(bounded(f"{self.role}_ambient", label, size, sensitivity=sensitivity, standard=self.name))
        return lines

    def range_findings(self, readings: list[float], what: str, cells: Iterable[str] = ()) -> Iterator[Finding]:
        if not self.covers(readings, self.unit or ""):
            template = _("{what}: this is outside the range of {standard}, or outside its table of errors.")
            yield block("standard-out-of-range", template, cells, what=what, standard=self.title)


class ChannelledStandard(FieldStandard):
    """One that may have a table of errors for each of its sensors."""

    channel_errors: dict[Name, ErrorTable] = Field(
        default={}, description="A table like `errors` for each channel, by its name. It replaces `errors`."
    )
    sensor_class: Literal["AA", "A", "B", "C", "1", "2", "3"] | None = Field(
        default=None, description="Of its sensors, by IEC 60751 or IEC 60584."
    )
    response_time: Positive | None = Field(default=None, description="Of its sensors, in seconds.")

    @field_validator("channel_errors")
    @classmethod
    def _each_sorted(cls, tables: dict[str, ErrorTable]) -> dict[str, ErrorTable]:
        if len({name.strip().casefold() for name in tables}) < len(tables):
            raise WorksheetError.at("", _("Two channels have the same name."))
        return {name: cls._sorted(table) for name, table in tables.items()}

    def on_channel(self, channel: str) -> Self | None:
        """Returns itself with that channel's errors, if it lists the channel."""
        for name, table in self.channel_errors.items():
            if name.strip().casefold() == channel.strip().casefold():
                return self.model_copy(update={"errors": table})
        return None


def ambient_findings(room: RoomAir, equipment: Iterable[Rated]) -> Iterator[Finding]:
    if room.temperature is None:
        yield incomplete(_("Give the room's lowest and highest temperature."), ["conditions.temperature"])
    for each in equipment:
        low, high = each.ambient_temperature
        if any(outside(end, low, high) for end in room.temperature or ()):
            template = _("The room was outside the maker's range of {low} to {high} °C.")
            yield departure("ambient-temperature", template, low=low, high=high)
            if isinstance(each, FieldStandard) and each.temperature_coefficient is None:
                template = _("The budget lacks the temperature dependence of {standard}: none is stated for it.")
                yield departure("ambient-temperature", template, standard=each.title)
        low, high = each.ambient_humidity
        if room.humidity is not None and outside(room.humidity, low, high):
            template = _("The room was outside the maker's range of {low} to {high} %RH.")
            yield departure("ambient-temperature", template, low=low, high=high)
