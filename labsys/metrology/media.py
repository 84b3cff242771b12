"""What transmits a pressure, and what a column of it weighs."""

from pydantic import Field

from labsys.metrology import gases
from labsys.metrology.fields import Name, Positive, Section

LIGHTEST_LIQUID = 500


class Medium(Section):
    """What transmits the pressure."""

    name: Name | None = Field(default=None, description="`air` and `nitrogen` need no density.")
    density: Positive | None = Field(default=None, description="In kg/m3.")

    @property
    def gas(self) -> str | None:
        name = (self.name or "").strip().lower()
        return name if name in gases.GASES else None

    @property
    def liquid(self) -> bool:
        """Whatever is dense enough or, without a density, is named and is neither air nor nitrogen."""
        return not self.gas and (self.density >= LIGHTEST_LIQUID if self.density else bool(self.name))

    @property
    def density_is_known(self) -> bool:
        return bool(self.density or self.gas)

    def density_at(self, pascals: float, celsius: float) -> float:
        """At an absolute pressure. Zero if it is not known."""
        return self.density or (gases.density(self.gas, pascals, celsius) if self.gas else 0.0)
