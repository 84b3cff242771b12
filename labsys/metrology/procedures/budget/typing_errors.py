"""Points out readings that are probably mistyped. It never changes or drops one.

Nothing says what an input of a model should read. So a reading is compared with its fellows; with the nominal, if its
input follows that; and by its row's result with the results of the neighbouring rows.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import hypot, inf, log10
from statistics import median, median_low
from typing import NamedTuple, TypeVar

import numpy as np

from labsys.metrology.findings import Finding, warning
from labsys.metrology.monte_carlo.model import MeasurementModel
from labsys.metrology.noise import ALL_DIGITS, as_decimal
from labsys.metrology.procedures.budget.result import ModelPoint
from labsys.metrology.procedures.budget.worksheet import ModelWorksheet
from labsys.metrology.progress import advance
from labsys.metrology.text import Parameter, _
from labsys.metrology.units import convert
from labsys.metrology.units.scales import convertible

T = TypeVar("T")

NEIGHBOURS = 2  # on each side
# How many scatters are far, by how much is known of the scatter: two readings may agree by chance.
SCATTERS = (100, 100, 50, 30, 15)
FAR = 8  # scatters, where something else speaks for a slip too
LIMITS = 3
HOPELESS = 100  # limits
# Fractions of the nominal.
NEAR, ASTRAY, GROSS = 0.1, 0.25, 0.5
# Fractions of the span.
SLIGHT, WIDE = 0.02, 0.05
# Near the arbitrary zero of °C or °F, a nominal says nothing of what is far from it.
LEAST_SPAN_OF_TEMPERATURES = 100.0
SHIFTS = (10.0, 0.1, 100.0, 0.01, 1e3, 1e-3, 1e4, 1e-4, 1e6, 1e-6, -1.0)


class Outcome(NamedTuple):
    point: ModelPoint
    model: MeasurementModel


@dataclass
class _Series:
    """What was typed for one input in one row, by the path of each cell."""

    name: str
    row: int | None
    nominal: float
    cells: dict[str, float]
    outcome: Outcome | None

    def __post_init__(self) -> None:
        values = self.cells.values()
        self.centre, self.range = median(values), max(values) - min(values)
        places = [as_decimal(value, ALL_DIGITS).normalize().as_tuple().exponent for value in set(values) if value]
        self.step = 10.0 ** min(0, *map(int, places)) if places else 1.0

    @property
    def sensitivity(self) -> float:
        budget = self.outcome.point.budget if self.outcome else ()
        return next((abs(line.sensitivity) for line in budget if line.key == self.name), 0.0)

    @property
    def limit(self) -> float:
        return _limit(self.outcome.point) if self.outcome else 0.0


def typing_findings(sheet: ModelWorksheet, outcomes: Mapping[int | None, Outcome]) -> Iterator[Finding]:
    columns = {name: list(_typed(sheet, name, outcomes)) for name in sheet.inputs if name in sheet.formula.inputs}
    nominals = [abs(row.nominal) for row in sheet.readings or ()]
    span = max(sheet.instrument.span, *nominals, LEAST_SPAN_OF_TEMPERATURES if sheet.result_scale.zero else 0.0)
    following = [name for name, column in columns.items() if _follows_the_nominal(sheet, column)]
    suspects: dict[str, _Series] = {}
    for name, column in columns.items():
        for series, neighbours in _with_neighbours(column, lambda series: series.nominal):
            astray = list(_far_from_the_nominal(sheet, series, neighbours, span)) if name in following else []
            suspects |= dict.fromkeys(astray or _far_from_its_fellows(series, neighbours), series)
    explained = {series.row for series in suspects.values()}
    for series in _behind_odd_results(sheet, columns, outcomes, following, span):
        if series.row not in explained:
            suspects |= dict.fromkeys(series.cells, series)
    if suspects:
        yield _finding(sheet, suspects)


def _finding(sheet: ModelWorksheet, suspects: dict[str, _Series]) -> Finding:
    cells = sorted(suspects, key=lambda cell: suspects[cell].row or 0)
    series = suspects[cells[0]]
    facts: dict[str, Parameter] = {
        "value": series.cells[cells[0]],
        "name": sheet.inputs[series.name].label or series.name,
    }
    if series.row is None:
        template = _("The reading {value} of {name} is far from the others. Look for a slip in typing, or in the unit.")
        return warning("probable-typing-error", template, cells, **facts)
    if len(cells) == 1:
        template = _(
            "The reading {value} of {name} at {nominal} is far from what is expected. Look for a slip in typing, or in "
            "the unit."
        )
    else:
        template = _(
            "Several readings are far from what is expected, the first being {value} of {name} at {nominal}. Look for "
            "a slip in typing, or in the unit."
        )
    return warning("probable-typing-error", template, cells, nominal=series.nominal, **facts)


def _typed(sheet: ModelWorksheet, name: str, outcomes: Mapping[int | None, Outcome]) -> Iterator[_Series]:
    def cells(path: str, held: object) -> dict[str, float]:
        if isinstance(held, list):
            return {f"{path}.{place}": value for place, value in enumerate(held) if value is not None}
        return {path: held} if isinstance(held, int | float) else {}

    if sheet.readings is None and (own := cells(f"inputs.{name}.readings", sheet.inputs[name].readings)):
        yield _Series(name, None, 0.0, own, outcomes.get(None))
    for index, row in enumerate(sheet.readings or ()):
        if own := cells(f"readings.{index}.values.{name}", row.values.get(name)):
            yield _Series(name, index, row.nominal, own, outcomes.get(index))


def _with_neighbours(items: Sequence[T], nominal: Callable[[T], float]) -> Iterator[tuple[T, list[T]]]:
    ordered = sorted(items, key=nominal)
    for place, item in enumerate(ordered):
        start = max(0, min(place - NEIGHBOURS, len(ordered) - 2 * NEIGHBOURS - 1))
        yield item, ordered[start:place] + ordered[place + 1 : start + 2 * NEIGHBOURS + 1]


def _grown(size: float, there: float, here: float) -> float:
    """A neighbour's scatter or error, as it would be here if it grows with the reading."""
    return size * max(1.0, abs(here / there)) if there else size


def _limit(point: ModelPoint) -> float:
    lower, upper = point.limits or (None, None)
    return 0.0 if lower is None or upper is None else (upper - lower) / 2


def _far_from_its_fellows(series: _Series, neighbours: list[_Series]) -> Iterator[str]:
    """Yields the cells of stray readings. Of two that disagree, either may be the wrong one."""
    count, centre = len(series.cells), series.centre
    step = min([series.step, *(_grown(each.step, each.nominal, series.nominal) for each in neighbours)])
    ranges = [_grown(each.range, each.nominal, series.nominal) for each in neighbours if len(each.cells) > 1]
    own = 1.5 * median(abs(value - centre) for value in series.cells.values()) if count > 2 else 0.0
    scatter = max(step, own, median(ranges) if ranges else 0.0)
    known = min((count - 1) // 2 + len(ranges), len(SCATTERS) - 1)
    budget = series.outcome.point.budget if series.outcome else []
    harmless = 2 * hypot(*(line.contribution for line in budget if line.distribution != "student"))
    sensitivity = series.sensitivity
    for cell, value in series.cells.items():
        distance = abs(value - centre)
        if distance <= FAR * scatter or 0 < distance * sensitivity < harmless:
            continue
        beyond_limits = distance * sensitivity > LIMITS * series.limit > 0
        beyond_chance = distance > SCATTERS[known] * scatter and (known > 2 or distance > SLIGHT * abs(centre))
        other = centre if count > 2 else 2 * centre - value
        if _is_shifted(value, other, scatter) or (known and (beyond_chance or (beyond_limits and known > 1))):
            yield cell


def _is_shifted(value: float, expected: float, scatter: float) -> bool:
    """Whether it would agree with its fellows, were its decimal mark elsewhere."""
    if not value or not expected or not (places := round(log10(abs(value)) - log10(abs(expected)))):
        return False
    return abs(places) < ALL_DIGITS and abs(value / 10.0**places - expected) <= min(3 * scatter, WIDE * abs(expected))


def _off_the_nominal(sheet: ModelWorksheet, series: _Series, value: float) -> float:
    return abs(convert(value, sheet.unit_of(series.name), sheet.unit, rounded=True) - series.nominal)


def _follows_the_nominal(sheet: ModelWorksheet, column: list[_Series]) -> bool:
    """Whether an input enters the result in full and is mostly near the nominal, as an indication or a reference is."""
    if not column or column[0].row is None or not convertible(unit := sheet.unit_of(column[0].name), sheet.unit):
        return False
    full = convert(1.0, unit, sheet.unit, difference=True, rounded=True)
    if not any(full / 2 < series.sensitivity < full * 2 for series in column):
        return False
    near = [
        _off_the_nominal(sheet, series, value) <= NEAR * abs(series.nominal)
        for series in column
        for value in (series.cells.values() if series.nominal else ())
    ]
    return 2 * sum(near) >= len(near) > 0


def _far_from_the_nominal(
    sheet: ModelWorksheet, series: _Series, neighbours: list[_Series], span: float
) -> Iterator[str]:
    usual = median_low([_off_the_nominal(sheet, each, each.centre) for each in neighbours] or [0.0])
    tolerated = max(ASTRAY * abs(series.nominal), SLIGHT * span, LIMITS * series.limit, FAR * usual)
    return (cell for cell, value in series.cells.items() if _off_the_nominal(sheet, series, value) > tolerated)


def _behind_odd_results(
    sheet: ModelWorksheet,
    columns: Mapping[str, list[_Series]],
    outcomes: Mapping[int | None, Outcome],
    following: list[str],
    span: float,
) -> Iterator[_Series]:
    """Yields the series behind an error far from zero, or a value far from its nominal, unlike its neighbours."""
    points = [outcome.point for row, outcome in outcomes.items() if row is not None]

    def off(point: ModelPoint, value: float, gives: str) -> float:
        return abs(value - (point.nominal or 0.0) * (gives == "value"))

    def count_near(gives: str) -> int:
        return sum(off(each, each.value, gives) <= NEAR * abs(each.nominal or span) for each in points)

    gives = sheet.gives or ("value" if count_near("value") > count_near("error") else "error")
    is_usual = 2 * count_near(gives) >= len(points)
    typed: dict[int | None, list[_Series]] = {}
    for column in columns.values():
        if any(value != series.nominal for series in column for value in series.cells.values()):
            for series in column:
                typed.setdefault(series.row, []).append(series)
    for point, neighbours in _with_neighbours(points, lambda point: point.nominal or 0.0):
        nominal, distance, limit = point.nominal or 0.0, off(point, point.value, gives), _limit(point)
        # A zero says nothing of the gain.
        others = [_grown(max(off(p, p.value, gives), p.U), p.nominal, nominal) for p in neighbours if p.nominal]
        gross = distance > max(GROSS * abs(nominal), WIDE * span) > 0 or distance > HOPELESS * limit > 0
        lone = len(others) > 1 and is_usual and distance > max(2 * FAR * median(others), 0 if limit else SLIGHT * span)
        if not (gross or lone) or distance <= max(LIMITS * limit, 2 * point.U):
            continue
        advance()
        candidates = typed.get(point.row, [])
        left = [min(off(point, value, gives) for value in _shifted(each)) for each in candidates]
        mending = [each for each, rest in zip(candidates, left, strict=True) if rest < WIDE * distance]
        if mending or is_usual or (sheet.gives and following):
            yield from _likeliest(sheet, mending or candidates, following)


def _shifted(series: _Series) -> list[float]:
    """The row's results with this input's decimal mark elsewhere, or with its sign changed."""
    assert series.outcome is not None
    model = series.outcome.model
    assert model.function is not None
    drawn = [line.estimate * np.array(SHIFTS) ** (line.key == series.name) for line in model.inputs]
    return np.nan_to_num(model.function(drawn), nan=inf, posinf=inf, neginf=inf).tolist()


def _likeliest(sheet: ModelWorksheet, candidates: list[_Series], following: list[str]) -> list[_Series]:
    """Picks the likeliest slips. An input that is as near its nominal as the others are is not the one."""
    off = {each.name: _off_the_nominal(sheet, each, each.centre) for each in candidates if each.name in following}
    if len(off) > 1:
        return [each for each in candidates if off.get(each.name) == max(off.values())]
    return [each for each in candidates if off.get(each.name, inf) > NEAR * abs(each.nominal)] or candidates
