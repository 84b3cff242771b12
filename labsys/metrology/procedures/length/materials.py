"""What an item or a standard is made of: how it expands, and how far a probe sinks into it."""

from typing import Annotated, NamedTuple

from pydantic import Field

from labsys.metrology.fields import Finite, Section, one_of
from labsys.metrology.units import LENGTH_UNITS

LengthUnit = Annotated[str, one_of(LENGTH_UNITS)]
Force = Annotated[Finite, Field(ge=0, le=100)]


class Preset(NamedTuple):
    expansion: float
    modulus: float
    poisson: float


MATERIALS = {
    "steel": Preset(11.5e-6, 210, 0.29),
    "ceramic": Preset(9.5e-6, 200, 0.23),
    "carbide": Preset(5.5e-6, 620, 0.22),
}


class Body(Section):
    """A figure that is given wins over its material's."""

    material: Annotated[str, one_of(MATERIALS)] | None = Field(default=None, description="A preset for what follows.")
    expansion: Annotated[Finite, Field(ge=-1e-3, le=1e-3)] | None = Field(
        default=None, description="The coefficient of thermal expansion, as a fraction per K."
    )
    expansion_tolerance: Annotated[Finite, Field(ge=0, le=1e-3)] = Field(default=1e-6, description="Its half-width.")
    modulus: Annotated[Finite, Field(ge=1, le=2000)] | None = Field(default=None, description="Young's, in GPa.")
    poisson: Annotated[Finite, Field(ge=0, le=0.5)] | None = Field(default=None, description="Poisson's ratio.")

    def _own_or_preset(self, name: str) -> float | None:
        own = getattr(self, name)
        return getattr(MATERIALS[self.material], name) if own is None and self.material else own

    @property
    def alpha(self) -> float | None:
        return self._own_or_preset("expansion")

    @property
    def compliance(self) -> float | None:
        """Returns (1 − ν²) / E, in 1 / Pa."""
        modulus, poisson = self._own_or_preset("modulus"), self._own_or_preset("poisson")
        return None if modulus is None or poisson is None else (1 - poisson**2) / (modulus * 1e9)

    def is_unlike(self, other: "Body") -> bool:
        if self.material and other.material:
            return self.material != other.material
        if self.alpha is None or other.alpha is None:
            return False
        return abs(self.alpha - other.alpha) > max(self.expansion_tolerance, other.expansion_tolerance)


class Probes(Section):
    """A comparator's two spherical carbide tips."""

    upper_force: Force = Field(default=1.0, description="In N.")
    lower_force: Force = Field(default=0.25, description="In N.")
    tip_diameter: Annotated[Finite, Field(ge=0.1, le=1000)] = Field(default=6.0, description="In mm.")

    def indentation(self, body: Body) -> float | None:
        """How much shorter they find a flat body than it is, in m (Hertz)."""
        tip = Body(material="carbide").compliance
        if body.compliance is None or tip is None:
            return None
        radius = self.tip_diameter / 2000
        forces = (self.upper_force, self.lower_force)
        return sum((9 * (force * (body.compliance + tip)) ** 2 / (16 * radius)) ** (1 / 3) for force in forces)
