"""A pressure gauge's table and chart."""

from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from calibrations.kinds.charts import Trace, axis_label, error_chart
from calibrations.kinds.report import (
    Cell,
    Figure,
    Heading,
    Point,
    Report,
    Table,
    point_lines,
    reported,
    uncertainty_cells,
)
from labsys.core.documents import Document
from labsys.core.forms.layout import Fact
from labsys.core.wording import interval, quantity
from labsys.metrology.units import PRESSURE_UNITS


def directions() -> dict[str, str]:
    return {"up": _("rising"), "down": _("falling"), "mean": _("mean")}


def report(worksheet: Document, result: Document) -> Report:
    points, unit, summary = result["points"], result["unit"], result["summary"]
    if not points:
        return Report([])
    loaded = any("load" in row for row in worksheet["readings"])
    lines = point_lines(list(enumerate(points)), _cells(points, unit, loaded), together=lambda point: point["row"])
    notes = [_("The error is the gauge's indication minus the true pressure.")]
    if _all_means(points):
        notes.append(
            _("Each result is the mean of rising and falling pressure. Its uncertainty covers the hysteresis.")
        )
    if not all(map(_adds_up, points)):
        notes.append(_("Each figure is rounded on its own, so that difference may be off by one in the last digit."))
    if any(point["reported"].get("direction_error") for point in points):
        notes.append(_("The worse direction is the larger of the errors at rising and at falling pressure."))
    if convention := PRESSURE_UNITS[unit].convention:
        notes.append(f"{PRESSURE_UNITS[unit].symbol}: {_(convention)}")
    tables = [Table("", lines, _chart(points, unit))]
    return Report(tables, _facts(summary["reported"], unit), notes, _requirements(summary), _scope(worksheet))


def _all_means(points: list[Point]) -> bool:
    """Before an adjustment, a point that was read in one direction stands among the means."""
    return all(point["direction"] == "mean" for point in points)


def _adds_up(point: Point) -> bool:
    indication, reference, error = (Decimal(point["reported"][name]) for name in ("indication", "reference", "value"))
    return indication - reference == error


def _requirements(summary: Document) -> list[tuple[str, str]]:
    words = {
        "hysteresis_decision": _("Hysteresis within the limit, with no guard band"),
        "direction_decision": _("Error of each direction within the limit, with no guard band"),
        "zero_decision": _("Zero check"),
        "pointer_decision": _("Pointer check"),
    }
    return [(requirement, summary[key]) for key, requirement in words.items() if summary.get(key)]


def _scope(worksheet: Document) -> list[str]:
    dial, unit = worksheet["instrument"]["range"], worksheet["unit"]
    stated = worksheet["method"].get("calibrated_range") or dial
    if stated == dial:
        return []
    words = _("The gauge was calibrated only over %(range)s, a part of its range of %(dial)s.")
    return [words % {"range": interval(stated, unit), "dial": interval(dial, unit)}]


def _cells(points: list[Point], unit: str, loaded: bool) -> list[Cell]:
    """With a piston gauge, the true pressure is nowhere in the grid, and so is no mere detail."""
    words, percent = directions(), _("% of span")
    first_of_row = {point["row"]: point for point in reversed(points)}

    def once(name: str) -> Callable[[Point], Figure | str]:
        return lambda point: Figure(point["reported"][name]) if first_of_row[point["row"]] is point else ""

    cells: list[Cell] = [(Heading(_("Nominal"), unit, means="nominal"), once("nominal"))]
    if not _all_means(points):
        cells.append((Heading(_("Direction"), words=True, means="direction"), lambda point: words[point["direction"]]))
    cells += [
        (Heading(_("True pressure"), unit, detail=not loaded, means="reference"), reported("reference")),
        (Heading(_("Indication"), unit, detail=True, means="indication"), reported("indication")),
        (Heading(_("Error"), unit, means="error"), reported("value")),
        *uncertainty_cells(points, unit),
        (Heading(_("Error"), percent, detail=True, means="relative"), reported("value_percent")),
        (Heading("U", percent, detail=True, means="U"), reported("U_percent")),
        (Heading(_("Hysteresis"), unit), once("hysteresis")),
    ]
    if any(point["reported"].get("direction_error") for point in points):
        cells.append((Heading(_("Worse direction"), unit), reported("direction_error")))
    if any(point["mpe"] is not None for point in points):
        cells.append((Heading(_("Limit ±"), unit, means="mpe"), reported("mpe")))
    return cells


def _chart(points: list[Point], unit: str) -> str:
    shapes = {"up": "up", "down": "down", "mean": "dot"}
    traces = [
        Trace(label.capitalize(), [point for point in points if point["direction"] == name], shapes[name])
        for name, label in directions().items()
    ]
    return error_chart(traces, axis_label(_("Pressure"), unit), axis_label(_("Error"), unit))


def _facts(largest: Document, unit: str) -> list[Fact]:
    labels = {
        "max_error": _("Largest error"),
        "max_hysteresis": _("Largest hysteresis"),
        "max_error_plus_U": _("Largest error plus U"),
        "leak_rate": _("Leak in a minute"),
    }
    return [Fact(label, quantity(largest[name], unit)) for name, label in labels.items() if largest.get(name)]
