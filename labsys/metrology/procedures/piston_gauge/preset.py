"""Whether a preset's typical uncertainties are those of this piston and these loads."""

from collections.abc import Iterator, Mapping

from labsys.metrology.findings import Finding, block
from labsys.metrology.noise import exceeds
from labsys.metrology.procedures.piston_gauge.worksheet import PistonInstrument
from labsys.metrology.text import _, figure

CODE = "preset-mismatch"
STANDARD_GRAVITY = 9.80665
# Both figures of a preset are nominal.
PISTON_TOLERANCE = 0.1
MASS_TOLERANCE = 0.001


def other_piston(instrument: PistonInstrument, path: str = "instrument.preset") -> Iterator[Finding]:
    preset, own = instrument.preset, STANDARD_GRAVITY / instrument.area / 1000
    if preset and exceeds(abs(own / preset.kpa_per_kg - 1), PISTON_TOLERANCE):
        yield block(
            CODE,
            _(
                "The piston's area gives {own} kPa/kg, but its typical uncertainties are those of {preset} kPa/kg. "
                "Correct the area, or choose others."
            ),
            [path],
            own=figure(own, 3),
            preset=preset.kpa_per_kg,
        )


def overloads(instrument: PistonInstrument, masses: Mapping[str, float]) -> Iterator[Finding]:
    """Blocks the loads that are beyond the preset. `masses` are in kg, piston included, by path in the worksheet."""
    if not (preset := instrument.preset):
        return
    if over := {path: mass for path, mass in masses.items() if exceeds(mass, preset.mass_set * (1 + MASS_TOLERANCE))}:
        yield block(
            CODE,
            _("A load is {mass} kg, but the piston's typical uncertainties hold only up to {mass_set} kg."),
            over,
            mass=figure(max(over.values()), 5),
            mass_set=preset.mass_set,
        )
