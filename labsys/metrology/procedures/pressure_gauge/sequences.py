"""The measuring sequences of EN 837, EURAMET cg-17, DKD-R 6-1, ECOMET guide 4 and OIML R 97.

Series are numbered 1 to 6: odd ones rise, even ones fall. `grade` is the gauge's class in % of span.
"""

from dataclasses import dataclass, replace
from typing import Self

from labsys.metrology.text import _

ONE_CYCLE = (1, 2)
THREE_RISING = (1, 2, 3, 5)
THREE_CYCLES = (1, 2, 3, 4, 5, 6)

FOUR_PLACES = (0, 20, 50, 80)


@dataclass(frozen=True)
class MeasuringSequence:
    label: str
    family: str
    points: int
    series: tuple[int, ...] = ONE_CYCLE  # at every point
    repeated_at: tuple[int, ...] = ()  # in % of the calibrated range
    repeated_series: tuple[int, ...] = ()  # at those points
    floor: float = 0.0  # of U, in % of span
    borrows_from_neighbours: bool = False

    def for_class(self, grade: float) -> Self:
        """Returns the sequence for a class. Two of the sequences ask more of a finer gauge."""
        if self.family == "en837":
            return replace(self, points=10 if grade <= 0.6 else 5 if grade <= 2.5 else 4)
        if self.family == "barometer" and grade <= 0.02:
            return replace(self, series=THREE_CYCLES, repeated_at=())
        if self.family == "barometer" and grade <= 0.05:
            return replace(self, repeated_at=(0, 50, 100))
        return self

    def preloads(self, grade: float) -> int:
        if self.family in ("dkd", "ecomet"):
            return 3 if grade < 0.1 else 2 if grade <= 0.6 else 1
        return 2 if self.family == "cg17" else 3

    @property
    def soak_hours(self) -> int:
        return 10 if self.family == "barometer" else 6


SEQUENCES = {
    "en837": MeasuringSequence(_("EN 837"), "en837", 4),
    "cg17-basic": MeasuringSequence(_("EURAMET cg-17, basic"), "cg17", 6, ONE_CYCLE, (0, 40), THREE_RISING, floor=0.2),
    "cg17-standard": MeasuringSequence(
        _("EURAMET cg-17, standard"),
        "cg17",
        11,
        ONE_CYCLE,
        FOUR_PLACES,
        THREE_RISING,
        floor=0.05,
        borrows_from_neighbours=True,
    ),
    "cg17-comprehensive": MeasuringSequence(_("EURAMET cg-17, comprehensive"), "cg17", 11, THREE_CYCLES),
    "dkd-c": MeasuringSequence(_("DKD-R 6-1, sequence C"), "dkd", 5, floor=0.3),
    "dkd-b": MeasuringSequence(_("DKD-R 6-1, sequence B"), "dkd", 9, (1, 2, 3), floor=0.04),
    "dkd-a": MeasuringSequence(_("DKD-R 6-1, sequence A"), "dkd", 9, (1, 2, 3, 4)),
    "ecomet-basic": MeasuringSequence(_("ECOMET, basic"), "ecomet", 6, ONE_CYCLE, (50,), THREE_CYCLES),
    "ecomet-standard": MeasuringSequence(
        _("ECOMET, standard"), "ecomet", 11, ONE_CYCLE, FOUR_PLACES, THREE_CYCLES, borrows_from_neighbours=True
    ),
    "ecomet-comprehensive": MeasuringSequence(_("ECOMET, comprehensive"), "ecomet", 11, THREE_CYCLES),
    "barometer": MeasuringSequence(_("Aneroid barometer"), "barometer", 4, ONE_CYCLE, (50,), THREE_CYCLES),
}
