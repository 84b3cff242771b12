"""Whether the set points cover a range, and the sensors the working space."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from labsys.metrology.findings import Finding, departure
from labsys.metrology.noise import as_decimal
from labsys.metrology.procedures.chamber.places import corners_missed
from labsys.metrology.procedures.chamber.result import ChamberPoint
from labsys.metrology.procedures.chamber.worksheet import ChamberWorksheet, SetPoint
from labsys.metrology.rounding import printed
from labsys.metrology.text import _


class Levels(NamedTuple):
    """The different temperatures and humidities of a calibration."""

    temperatures: set[float]
    humidities: set[float]

    @classmethod
    def of(cls, sheet: ChamberWorksheet, points: Sequence[ChamberPoint]) -> "Levels":
        """Collects the levels. A row still to be measured counts as planned; a humidity set and left out does not."""
        if not points:
            return cls(set(), set())
        done = {point.row for point in points}
        temperatures = [row.setpoint.temperature for row in sheet.readings]
        humidities = [row.setpoint.humidity for index, row in enumerate(sheet.readings) if index not in done]
        for point in points:
            if point.quantity == "humidity":
                humidities.append(round(point.indication) if point.setpoint is None else point.setpoint)
        return cls(*({each for each in levels if each is not None} for levels in (temperatures, humidities)))

    @property
    def single(self) -> SetPoint:
        """Each quantity that has one level only."""
        temperature, humidity = (min(levels) if len(levels) == 1 else None for levels in self)
        return SetPoint.model_construct(temperature=temperature, humidity=humidity)

    @property
    def reported(self) -> dict[str, str]:
        return {quantity: printed(as_decimal(level)) for quantity, level in self.single if level is not None}


def set_point_findings(levels: Levels) -> Iterator[Finding]:
    single = levels.single
    if single.temperature is not None and len(levels.humidities) < 2:
        template = _("There is a single set point, {point}. The result holds for no other.")
        yield departure("single-point", template, point=single.title)
    elif single.temperature is not None:
        template = _("There is a single temperature, {point}. The result holds for no other.")
        yield departure("single-point", template, point=single.title)
    elif single.humidity is not None:
        template = _("There is a single humidity, {point}. The result holds for no other.")
        yield departure("single-point", template, point=single.title)
    if len(levels.temperatures) == 2:
        yield departure("too-few-points", _("There are two temperatures, and the method asks for at least three."))


def corner_findings(sheet: ChamberWorksheet, index: int, measured: Collection[str]) -> Iterator[Finding]:
    """Speaks of a row only where it leaves more corners empty than the list of places does."""
    chamber, positions = sheet.instrument, {place.name: place.position for place in sheet.method.places}
    if sheet.method.kind not in ("A", "B") or not positions:
        return

    def missed(names: Collection[str]) -> int:
        return corners_missed([positions.get(name) for name in names], chamber.sides, chamber.cubic_metres)

    if planned := missed(positions):
        template = _("The sensors do not reach into {count} of the 8 corners of the working space.")
        yield departure("sensors-misplaced", template, ["method.places"], count=planned)
    if measured and (count := missed(measured)) > planned:
        template = _("At {point}, the sensors do not reach into {count} of the 8 corners of the working space.")
        yield departure("sensors-misplaced", template, point=sheet.readings[index].title, count=count)
