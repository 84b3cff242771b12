"""From a table whose meaning is known to the values of a standard's calibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_UP, Context, Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from certificates.dcc import units
from labsys.core.documents import Document
from labsys.core.errors import Invalid
from labsys.core.wording import NOTHING, quantity
from labsys.metrology import chain
from labsys.metrology.noise import as_decimal
from traceability.dcc_import.conversion import converted
from traceability.dcc_import.dsi import Figure
from traceability.dcc_import.parsing import refusal
from traceability.dcc_import.questions import (
    CORRECTION,
    ERROR,
    INDICATION,
    NOMINAL,
    TRUE_VALUE,
    Meaning,
    columns_in,
    typed,
)
from traceability.dcc_import.reading import Table

# A point that is met again on the way back lies within this part of the span.
SAME_POINT = Decimal("0.005")
# Near 0 °C or 0 °F, an error may well be larger than the nominal.
PLAUSIBLE_DEGREES = Decimal(5)


@dataclass(frozen=True)
class Point:
    """`error` is the indication, or a measure's nominal value, minus the true value."""

    indication: Decimal
    error: Decimal
    U: Decimal
    k: Decimal
    nominal: float | None = None
    serial: str = ""

    @property
    def true_value(self) -> Decimal:
        return self.indication - self.error


def uncertainty_of(figure: Figure, name: str) -> tuple[Decimal, Decimal]:
    if figure.U is None or figure.k is None or figure.U <= 0 or figure.k < 1:
        raise refusal(_("A result in “%(name)s” lacks a usable uncertainty or coverage factor.") % {"name": name})
    return as_decimal(figure.U), as_decimal(figure.k)


def points_of(table: Table, meaning: Meaning, unit: str) -> list[Point]:
    """Reads the points, without the rows that have a gap."""
    figures = converted(meaning.figures, unit, difference=meaning.figures_are in (ERROR, CORRECTION))
    places = converted(meaning.places, unit, difference=False)
    if len(figures) != len(places):
        names = {"one": meaning.figures.name, "other": meaning.places.name}
        raise refusal(_("“%(one)s” and “%(other)s” differ in length.") % names)
    columns = columns_in(table, unit)
    nominals = converted(columns[key], unit, difference=False) if (key := typed(columns, "basic_nominalValue")) else []
    points = []
    for index, (figure, place) in enumerate(zip(figures, places, strict=True)):
        if figure.value is None or place.value is None:
            continue
        value, at = as_decimal(figure.value), as_decimal(place.value)
        error = {ERROR: value, CORRECTION: -value, TRUE_VALUE: at - value, INDICATION: value - at}[meaning.figures_are]
        if meaning.places_typed:
            _check_nominal(at, error, unit)
        nominal = nominals[index].value if len(nominals) == len(figures) else None
        serial = table.serials[index].strip().strip(NOTHING) if len(table.serials) == len(figures) else ""
        indication = at if meaning.places_are == INDICATION else at + error
        points.append(Point(indication, error, *uncertainty_of(figure, meaning.figures.name), nominal, serial))
    if not points:
        raise refusal(_("“%(name)s” holds no figures.") % {"name": meaning.figures.name})
    return points


def _check_nominal(nominal: Decimal, error: Decimal, unit: str) -> None:
    """Catches a nominal in another unit, and a value that was taken for an error."""
    least = PLAUSIBLE_DEGREES if units.written(unit, difference=False).zero else Decimal(0)
    if nominal and abs(error) > max(abs(nominal) / 2, least):
        message = _(
            "At a nominal value of %(nominal)s, the error would be %(error)s. Check the nominal value, its unit "
            "and what the results are. If they are right, add the calibration by hand."
        )
        raise Invalid.at(NOMINAL, message % {"nominal": quantity(nominal, unit), "error": quantity(error, unit)})


def common_uncertainty(stated: Sequence[tuple[Decimal, Decimal]]) -> Document:
    """Gives the largest U with its k. If k varies, the largest at k = 2, where a U with a larger k is kept whole."""
    factors = {k for _U, k in stated}
    k = factors.pop() if len(factors) == 1 else Decimal(2)
    largest = max(U * max(Decimal(1), k / own) for U, own in stated)
    return {"uncertainty": float(Context(prec=4, rounding=ROUND_UP).plus(largest)), "k": float(k)}


def error_table(points: Sequence[Point], unit: str) -> Document:
    groups = _groups(points)
    if len(set(groups)) == len(points):
        errors = sorted([float(point.indication), float(point.error)] for point in points)
        return {**common_uncertainty([(point.U, point.k) for point in points]), "errors": errors}
    listed = [
        {"nominal": group, "reported": {"indication": each.indication, "value": each.error, "U": each.U, "k": each.k}}
        for group, each in zip(groups, points, strict=True)
    ]
    return chain.gauge_as_standard({"unit": unit, "points": listed}, unit)


def _groups(points: Sequence[Point]) -> list[float | None]:
    """Numbers alike the rows that measure one point: by their nominal, or else by where rising meets falling."""
    if all(point.nominal is not None for point in points):
        return [point.nominal for point in points]
    values = [point.true_value for point in points]
    sweeps, direction = [0], Decimal(0)
    for before, after in pairwise(values):
        sweeps.append(sweeps[-1] + ((after - before) * direction < 0))
        direction = after - before or direction
    near = SAME_POINT * (max(values) - min(values))
    groups: list[float | None] = [None] * len(points)
    first = -1
    met: set[int] = set()
    for index in sorted(range(len(points)), key=values.__getitem__):
        repeated = first >= 0 and (
            values[index] == values[first] or points[index].indication == points[first].indication
        )
        if not repeated and (first < 0 or sweeps[index] in met or values[index] - values[first] > near):
            first, met = index, set()
        met.add(sweeps[index])
        groups[index] = first
    return groups


def pieces(points: Sequence[Point], unit: str) -> Document:
    listed = [
        {"nominal": each.indication, "label": each.serial, "reported": {"value": -each.error, "U": each.U, "k": each.k}}
        for each in points
    ]
    return chain.blocks_as_standard({"unit": unit, "nominal_unit": unit, "points": listed}, unit)
