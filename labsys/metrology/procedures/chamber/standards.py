"""Thermometers, hygrometers and simulators. Each works in its own unit, and nothing is converted."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from labsys.metrology.field_standards import ChannelledStandard, FieldStandard, Rated, RoomAir, ambient_findings
from labsys.metrology.fields import Positive
from labsys.metrology.findings import Finding, block, incomplete
from labsys.metrology.procedures.chamber.series import ObservedSeries
from labsys.metrology.standards import S, narrowest
from labsys.metrology.text import _


class Room(RoomAir):
    """The air around the chamber."""

    barometric_pressure: Annotated[Positive, Field(ge=30, le=200)] | None = Field(
        default=None, description="In kPa. Recorded with humidity; a psychrometer needs it."
    )


class ChamberStandard(ChannelledStandard):
    """A thermometer, with any number of channels, or a hygrometer."""

    role: Literal["thermometer", "hygrometer"] = Field(description="What it measures.")
    unit: Literal["degC", "%RH"] | None = Field(
        default=None, description="degC for a hygrometer that is calibrated in dew point, frost point or wet bulb."
    )

    def corrected(self, observed: ObservedSeries) -> ObservedSeries:
        if not self.errors:
            return observed
        indications, errors = zip(*self.errors, strict=True)
        return observed.mapped(lambda values: values - np.interp(values, indications, errors))


def room_findings(room: Room, chamber: Rated, standards: list[FieldStandard]) -> Iterator[Finding]:
    yield from ambient_findings(room, [chamber, *standards])
    for index, standard in enumerate(standards):
        if standard.uncertainty is None and standard.mpe is None:
            template = _("{standard} has neither an uncertainty nor a permissible error.")
            yield incomplete(template, [f"standards.{index}.uncertainty"], standard=standard.title)


def serving(offered: Sequence[S], unit: str, *readings: list[float]) -> list[S]:
    """The narrowest standards that cover the first of `readings` that any covers. Failing all, the first standard."""
    if len(offered) < 2 or not readings:
        return list(offered[:1])
    return narrowest(offered, lambda _standard: readings[0], unit) or serving(offered, unit, *readings[1:])


def ambiguous(standards: Sequence[FieldStandard], what: str, cell: str) -> Finding:
    template = _("{what}: {standards} cover this equally well. Keep one of them.")
    names = ", ".join(standard.title for standard in standards)
    return block("standard-ambiguous", template, [cell], what=what, standards=names)
