"""A pressure gauge's table and chart."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Literal

from django.utils.translation import gettext as _

from calibrations.kinds.charts import Trace, axis_label, error_chart
from calibrations.kinds.report import (
    Cell,
    Figure,
    Heading,
    Report,
    Table,
    error_cell,
    filled,
    mpe_cell,
    point_lines,
    uncertainty_cells,
)
from labsys.core.documents import Document
from labsys.core.forms.layout import Fact
from labsys.core.wording import interval, quantity
from labsys.metrology.stored import GaugePoint, GaugeReportedSummary, GaugeResult, GaugeSummary
from labsys.metrology.units import PRESSURE_UNITS


def directions() -> dict[str, str]:
    return {"up": _("rising"), "down": _("falling"), "mean": _("mean")}


def report(worksheet: Document, result: GaugeResult) -> Report:
    points, unit, summary = result["points"], result["unit"], result["summary"]
    if not points:
        return Report([])
    loaded = any("load" in row for row in worksheet["readings"])
    lines = point_lines(enumerate(points), _cells(points, unit, loaded), together=lambda point: point["row"])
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


def _all_means(points: Sequence[GaugePoint]) -> bool:
    """Whether every point is a mean. Before an adjustment, one read in one direction may stand among them."""
    return all(point["direction"] == "mean" for point in points)


def _adds_up(point: GaugePoint) -> bool:
    shown = point["reported"]
    return Decimal(shown["indication"]) - Decimal(shown["reference"]) == Decimal(shown["value"])


def _requirements(summary: GaugeSummary) -> list[tuple[str, str]]:
    decisions = {
        _("Hysteresis within the limit, with no guard band"): summary["hysteresis_decision"],
        _("Error of each direction within the limit, with no guard band"): summary.get("direction_decision"),
        _("Zero check"): summary.get("zero_decision"),
        _("Pointer check"): summary.get("pointer_decision"),
    }
    return [(requirement, decision) for requirement, decision in decisions.items() if decision]


def _scope(worksheet: Document) -> list[str]:
    dial, unit = worksheet["instrument"]["range"], worksheet["unit"]
    stated = worksheet["method"].get("calibrated_range") or dial
    if stated == dial:
        return []
    words = _("The gauge was calibrated only over %(range)s, a part of its range of %(dial)s.")
    return [words % {"range": interval(stated, unit), "dial": interval(dial, unit)}]


def _cells(points: Sequence[GaugePoint], unit: str, loaded: bool) -> list[Cell[GaugePoint]]:
    """Returns the columns. With a piston gauge the true pressure is not in the grid, and so is no mere detail."""
    words, percent = directions(), _("% of span")
    first_of_row = {point["row"]: point for point in reversed(points)}

    def once(name: Literal["nominal", "hysteresis"]) -> Callable[[GaugePoint], Figure | str]:
        return lambda point: Figure(point["reported"][name]) if first_of_row[point["row"]] is point else ""

    cells: list[Cell[GaugePoint]] = [(Heading(_("Nominal"), unit, means="nominal"), once("nominal"))]
    if not _all_means(points):
        cells.append((Heading(_("Direction"), words=True, means="direction"), lambda point: words[point["direction"]]))
    reference = Heading(_("True pressure"), unit, detail=not loaded, means="reference")
    indication = Heading(_("Indication"), unit, detail=True, means="indication")
    cells += [
        (reference, lambda p: Figure(p["reported"]["reference"])),
        (indication, lambda p: Figure(p["reported"]["indication"])),
        error_cell(unit),
        *uncertainty_cells(points, unit),
        (Heading(_("Error"), percent, detail=True, means="relative"), lambda p: Figure(p["reported"]["value_percent"])),
        (Heading("U", percent, detail=True, means="U"), lambda p: Figure(p["reported"]["U_percent"])),
        (Heading(_("Hysteresis"), unit), once("hysteresis")),
    ]
    optional: list[Cell[GaugePoint]] = [
        (Heading(_("Worse direction"), unit), lambda p: Figure(p["reported"].get("direction_error"))),
        mpe_cell(unit),
    ]
    return cells + filled(points, optional)


def _chart(points: Sequence[GaugePoint], unit: str) -> str:
    shapes = {"up": "up", "down": "down", "mean": "dot"}
    traces = [
        Trace(label.capitalize(), [point for point in points if point["direction"] == name], shapes[name])
        for name, label in directions().items()
    ]
    return error_chart(traces, axis_label(_("Pressure"), unit), axis_label(_("Error"), unit))


def _facts(largest: GaugeReportedSummary, unit: str) -> list[Fact]:
    figures = {
        _("Largest error"): largest["max_error"],
        _("Largest hysteresis"): largest["max_hysteresis"],
        _("Largest error plus U"): largest["max_error_plus_U"],
        _("Leak in a minute"): largest["leak_rate"],
    }
    return [Fact(label, quantity(figure, unit)) for label, figure in figures.items() if figure]
