"""Points out conditions that were probably typed in another unit. Each would shift every pressure alike."""

from collections.abc import Iterator

from labsys.metrology.findings import Finding, warning
from labsys.metrology.media import LIGHTEST_LIQUID, Medium
from labsys.metrology.noise import outside
from labsys.metrology.text import _, figure

CODE = "probable-typing-error"
LIQUIDS = ("oil", "water", "alcohol")
LIQUID_DENSITY = (LIGHTEST_LIQUID, 2000)  # kg/m3
HIGHEST_HEAD = 3  # m
GRAVITY = (9.7, 9.9)  # m/s2
AIR_PRESSURE = (50, 120)  # kPa


def head_slips(medium: Medium, height: float, gravity: float) -> Iterator[Finding]:
    liquid = any(word in (medium.name or "").lower() for word in LIQUIDS)
    if liquid and medium.density and outside(medium.density, *LIQUID_DENSITY):
        template = _("The liquid's density is given as {density} kg/m³. Check it, and its unit.")
        yield warning(CODE, template, ["conditions.medium.density"], density=medium.density)
    if abs(height) > HIGHEST_HEAD:
        template = _("The difference in height is given as {height} m. Check it, and its unit.")
        yield warning(CODE, template, ["conditions.height"], height=height)
    if outside(gravity, *GRAVITY):
        template = _("Local gravity is given as {gravity} m/s². Check it.")
        yield warning(CODE, template, ["conditions.gravity"], gravity=gravity)


def air_slips(kilopascals: float) -> Iterator[Finding]:
    if outside(kilopascals, *AIR_PRESSURE):
        template = _("The air pressure is given as {pressure} kPa. Check it, and its unit.")
        yield warning(CODE, template, ["conditions.barometric_pressure"], pressure=figure(kilopascals, 6))
