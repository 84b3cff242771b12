"""A pressure gauge's table and chart."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from calibrations.kinds.charts import Trace, axis_label, error_chart
from calibrations.kinds.report import Cell, Heading, Point, Report, Table, point_lines, reported, uncertainty_cells
from instruments.kinds import Document
from labsys.core.forms.layout import Fact
from labsys.core.wording import number, quantity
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
    if points[0]["direction"] == "mean":
        notes.append(
            _("Each result is the mean of rising and falling pressure. Its uncertainty covers the hysteresis.")
        )
    if convention := PRESSURE_UNITS[unit].convention:
        notes.append(f"{PRESSURE_UNITS[unit].symbol}: {_(convention)}")
    hysteresis = summary["hysteresis_decision"]
    requirements = [(_("Hysteresis within the limit, with no guard band"), hysteresis)] if hysteresis else []
    return Report([Table("", lines, _chart(points, unit))], _facts(summary["reported"], unit), notes, requirements)


def _cells(points: list[Point], unit: str, loaded: bool) -> list[Cell]:
    """With a piston gauge, the true pressure is nowhere in the grid, and so is no mere detail."""
    words, percent = directions(), _("% of span")
    first_of_row = {point["row"]: point for point in reversed(points)}

    def once(name: str) -> Callable[[Point], str]:
        return lambda point: number(point["reported"][name]) if first_of_row[point["row"]] is point else ""

    cells: list[Cell] = [(Heading(_("Nominal"), unit, means="nominal"), once("nominal"))]
    if points[0]["direction"] != "mean":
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
