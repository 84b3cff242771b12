"""Where a run's sensors are: as the technician listed them, or else as the method usually has them."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from calibrations.kinds.base import Subject
from labsys import metrology
from labsys.core.wording import number
from labsys.metrology.procedures.chamber.places import MIDDLE, Triple, usual_spots
from labsys.metrology.procedures.chamber.worksheet import Chamber


@dataclass(frozen=True)
class Place:
    """A sensor's place. `position` is in metres, and `at` in fractions of the sides. Either may be unknown."""

    name: str
    position: list[float] | None
    at: Triple | None
    words: str


def chamber_of(subject: Subject) -> Chamber:
    return metrology.validate(Chamber, subject.specification)


def places_of(subject: Subject) -> list[Place]:
    """The reference first."""
    chamber = chamber_of(subject)
    sides, kind = chamber.sides, subject.setting("method.kind", "A")
    if listed := subject.setting("method.places"):
        places = [_listed(each["name"], each.get("position"), sides) for each in listed]
    else:
        places = [
            Place(name, sides and [round(a * side, 3) for a, side in zip(at, sides, strict=True)], at, _in_words(at))
            for name, at in usual_spots(kind, chamber.cubic_metres, sides, subject.setting("method.grid", False))
        ]
        if kind == "C":
            places[1] = Place(places[1].name, places[1].position, places[1].at, _("3 cm from the centre"))
    return sorted(places, key=lambda place: place.name != subject.setting("method.reference_sensor"))


def _listed(name: str, position: list[float] | None, sides: Triple | None) -> Place:
    # The engine refuses a position that is not three numbers, and says why.
    if not position or len(position) != 3 or any(type(each) not in (int, float) for each in position):
        return Place(name, position, None, "")
    at = sides and (position[0] / sides[0], position[1] / sides[1], position[2] / sides[2])
    return Place(name, position, at, "; ".join(map(number, position)) + "\u00a0m")


def _in_words(at: Triple) -> str:
    x, y, z = at
    ends = ((z, _("bottom"), _("top")), (y, _("front"), _("back")), (x, _("left"), _("right")))
    return " ".join(low if part < MIDDLE else high for part, low, high in ends if part != MIDDLE) or _("centre")
