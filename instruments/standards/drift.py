"""How a standard has changed from one calibration to the next."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from django.utils.formats import localize
from django.utils.translation import gettext as _

from instruments.equipment.kinds import Curves
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.documents import value_at
from labsys.core.ui import charts
from labsys.core.wording import quantity
from labsys.metrology import chain
from labsys.metrology.rounding import printed
from labsys.metrology.units import symbol

# Over fewer days a change is mostly scatter, which scaling would blow up.
SHORTEST_SCALED = 90
DAYS_A_MONTH = 365.25 / 12
STYLES = ((charts.ACCENT, "dot"), (charts.SECOND, "up"), (charts.MUTED, "down"))

# The name of a curve, and a place on it.
Place = tuple[str, float]


@dataclass(frozen=True)
class Step:
    """The largest change between two calibrations, and the same over the present interval."""

    earlier: StandardCalibration
    later: StandardCalibration
    where: str
    change: float
    scaled: Decimal


@dataclass(frozen=True)
class Drift:
    standard: Standard
    history: list[tuple[StandardCalibration, Curves]]
    steps: list[Step]
    # By place, the largest change seen there.
    changes: dict[Place, float]

    @property
    def unit(self) -> str:
        return self.standard.behaviour.drift_unit(self.standard.unit)

    @property
    def estimate(self) -> str:
        return printed(max(step.scaled for step in self.steps))

    @property
    def setting(self) -> tuple[str, object]:
        path, value = self.standard.behaviour.drift_setting(float(self.estimate))
        return f"specification.{path}", value

    @property
    def adopted(self) -> bool:
        path, value = self.setting
        return bool(value_at(self.standard, path) == value)

    @property
    def adoptable(self) -> bool:
        return float(self.estimate) > 0 and not self.adopted

    def chart(self) -> str:
        """The places that changed most, each against its first certified figure."""
        start, lines = self.history[0][0].calibrated_on, {}
        for place in sorted(self.changes, key=lambda each: -self.changes[each])[: len(STYLES)]:
            known = [(each, figure) for each, curves in self.history if (figure := _at(curves, place)) is not None]
            lines[place] = [
                ((each.calibrated_on - start).days / DAYS_A_MONTH, chain.difference(figure, known[0][1]))
                for each, figure in known
            ]
        xs, ys = zip(*(point for line in lines.values() for point in line), strict=True)
        x_label = _("Months since %(day)s") % {"day": localize(start)}
        plot = charts.Plot(xs, ys, x_label, _("Change in %(unit)s") % {"unit": symbol(self.unit)})
        for (place, line), (colour, shape) in zip(lines.items(), STYLES, strict=False):
            plot.line(line, colour)
            plot.marks([(x, y, 0) for x, y in line], colour, shape, _in_words(place, self.standard))
        return plot.svg(_("The standard's change over its calibrations"))


def estimate(standard: Standard) -> Drift | None:
    """Estimates the drift. Returns None until two calibrations state a figure for the same place."""
    by_day = {each.calibrated_on: each for each in reversed(standard.calibrations.all()) if each.usable}
    history = [(each, curves) for each in by_day.values() if (curves := standard.behaviour.curves(each.values))]
    latest = standard.last_calibration()
    if latest is None:
        return None
    interval = (latest.valid_until - latest.calibrated_on).days
    steps, largest = [], dict[Place, float]()
    for (earlier, before), (later, after) in pairwise(history):
        if changes := _changes(before, after):
            place = max(changes, key=lambda each: abs(changes[each]))
            days = (later.calibrated_on - earlier.calibrated_on).days
            scale = max(interval / days, 1) if days >= SHORTEST_SCALED else 1
            scaled = chain.rounded_up(abs(changes[place]) * scale)
            steps.append(Step(earlier, later, _in_words(place, standard), changes[place], scaled))
            largest |= {each: max(abs(change), largest.get(each, 0)) for each, change in changes.items()}
    return Drift(standard, history, steps, largest) if steps else None


def _changes(before: Curves, after: Curves) -> dict[Place, float]:
    places = [(name, at) for curves in (after, before) for name, curve in curves.items() for at, _figure in curve]
    pairs = {place: (_at(before, place), _at(after, place)) for place in places}
    return {
        place: chain.difference(new, old) for place, (old, new) in pairs.items() if not (old is None or new is None)
    }


def _at(curves: Curves, place: Place) -> float | None:
    name, at = place
    curve = curves.get(name)
    return chain.value_on(curve, at) if curve and curve[0][0] <= at <= curve[-1][0] else None


def _in_words(place: Place, standard: Standard) -> str:
    name, at = place
    indication = quantity(at, standard.unit) if standard.behaviour.has_indications else ""
    return ", ".join(filter(None, [name, indication]))
