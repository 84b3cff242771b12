"""The balance of forces on the piston, in SI units."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import fsum, sqrt

from labsys.metrology.errors import WorksheetError
from labsys.metrology.gases import room_air_density
from labsys.metrology.procedures.piston_gauge.worksheet import Mass, PistonWorksheet
from labsys.metrology.text import _

# OIML D 28: a conventional mass balances a weight of this density in air of that one.
CONVENTIONAL_DENSITY = 8000.0
CONVENTIONAL_AIR = 1.2
MAX_DEFORMATION = 0.1


@dataclass(frozen=True)
class Floating:
    """A load, and what it makes. `pressure` is at the instrument: F / A, plus what is above the piston, less `head`."""

    masses: Sequence[Mass]
    mass: float  # true
    force: float
    area: float
    head_per_metre: float
    head: float
    pressure: float


class Balance:
    """For a worksheet that lacks none of the conditions that its mode needs."""

    def __init__(self, sheet: PistonWorksheet) -> None:
        self.sheet, self.instrument, self.conditions = sheet, sheet.instrument, sheet.conditions
        conditions = sheet.conditions
        self.warming = (conditions.piston_temperature or 0.0) - 20
        self.unloaded_area = self.instrument.area * (1 + self.instrument.expansion * self.warming)
        on_gas = conditions.medium.density_is_known and not conditions.medium.liquid
        self.tension = 0.0 if on_gas else self.instrument.surface_tension or 0.0
        self.above = sheet.pascals(conditions.residual_pressure if sheet.in_vacuum else conditions.barometric_pressure)
        self.added = 0.0 if sheet.method.mode == "gauge" else self.above

    @cached_property
    def air_density(self) -> float:
        """The density of the air around the weights."""
        if self.sheet.in_vacuum:
            return 0.0
        return room_air_density(self.above, self.conditions.temperature or 0.0, self.conditions.humidity or 0.0)

    def true_mass(self, piece: Mass) -> float:
        if self.instrument.mass_basis == "true":
            return piece.mass
        return piece.mass * (1 - CONVENTIONAL_AIR / CONVENTIONAL_DENSITY) / (1 - CONVENTIONAL_AIR / piece.density)

    def force(self, piece: Mass) -> float:
        return self.true_mass(piece) * self.conditions.gravity * (1 - self.air_density / piece.density)

    def under(self, masses: Sequence[Mass]) -> Floating:
        force = fsum(map(self.force, masses)) + self.tension
        undeformed = force / self.unloaded_area
        strain = self.instrument.deformation * undeformed
        if abs(strain) > MAX_DEFORMATION:
            raise WorksheetError.at(
                "instrument.deformation", _("The load would change the area by over a tenth. Check the area and this.")
            )
        # P = F / A(P) is a quadratic. This is the root on which iteration converges.
        difference = 2 * undeformed / (1 + sqrt(1 + 4 * strain))
        per_metre = self._head_per_metre(difference)
        head = per_metre * self.conditions.height
        mass = fsum(map(self.true_mass, masses))
        return Floating(masses, mass, force, force / difference, per_metre, head, difference + self.added - head)

    def force_for(self, pressure: float) -> float:
        """What the weights must press with, to make this pressure at the instrument."""
        difference = pressure - self.added
        for _round in range(3):  # a gas's head is under a thousandth of its pressure, so this settles at once
            difference = pressure - self.added + self._head_per_metre(difference) * self.conditions.height
        strain = max(self.instrument.deformation * difference, -MAX_DEFORMATION)
        return difference * self.unloaded_area * (1 + strain) - self.tension

    def _head_per_metre(self, difference: float) -> float:
        medium, room = self.conditions.medium, self.conditions.temperature
        if not medium.density_is_known:
            return 0.0
        density = medium.density_at(difference + self.above, 20.0 if room is None else room)
        outside = self.air_density if self.sheet.method.mode == "gauge" else 0.0
        return (density - outside) * self.conditions.gravity
