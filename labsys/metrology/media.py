"""What transmits a pressure, and what a column of it weighs."""

from collections.abc import Iterator

from pydantic import Field

from labsys.metrology import gases
from labsys.metrology.fields import Name, Positive, Section
from labsys.metrology.findings import Finding, block, incomplete
from labsys.metrology.text import _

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
        """Whether it is dense enough for a liquid or, without a density, is named and is neither air nor nitrogen."""
        return not self.gas and (self.density >= LIGHTEST_LIQUID if self.density else bool(self.name))

    @property
    def density_is_known(self) -> bool:
        return bool(self.density or self.gas)

    def density_at(self, pascals: float, celsius: float) -> float:
        """Returns its density at an absolute pressure. Zero if it is not known."""
        return self.density or (gases.density(self.gas, pascals, celsius) if self.gas else 0.0)

    def findings(self, *, has_head: bool) -> Iterator[Finding]:
        cells = ["conditions.medium.density"]
        if has_head and not self.density_is_known:
            yield incomplete(_("The medium's density is missing. It is needed for the difference in height."), cells)
        if self.gas and (self.density or 0) >= LIGHTEST_LIQUID:
            template = _("The medium is a gas, and its density is that of a liquid. Correct one of the two.")
            yield block("medium-contradictory", template, cells)
