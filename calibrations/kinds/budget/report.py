"""The table and chart of a calibration of the kind `budget`."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from calibrations.kinds.budget.names import printed_names, repeats_in
from calibrations.kinds.charts import Trace, axis_label, error_chart
from calibrations.kinds.report import (
    Cell,
    Figure,
    Heading,
    Meaning,
    Report,
    Table,
    filled,
    mpe_cell,
    point_lines,
    uncertainty_cells,
)
from labsys.core.documents import Document
from labsys.metrology.stored import BudgetPoint, BudgetResult
from labsys.metrology.units.scales import printed_unit


def report(setup: Document, worksheet: Document, result: BudgetResult) -> Report:
    points, unit = result["points"], printed_unit(result["unit"])
    if not points:
        return Report([])
    is_error = worksheet["gives"] == "error"
    heading = setup.get("measurand") or (_("Error") if is_error else _("Value"))
    labels, repeats = printed_names(setup["inputs"]), repeats_in(worksheet)
    shown = [_input_cell(name, labels[name], worksheet["inputs"][name]) for name in points[0]["reported"]["inputs"]]
    repeat: Cell[BudgetPoint] = Heading(_("Meas.")), lambda point: str(repeats.get(point["row"], 1))
    cells: list[Cell[BudgetPoint]] = [
        (Heading(_("Nominal"), unit, means="nominal"), lambda p: Figure(p["reported"]["nominal"])),
        *([repeat] if repeats else []),
        *shown,
        (Heading(heading, unit, means="error" if is_error else "value"), lambda p: Figure(p["reported"]["value"])),
        *uncertainty_cells(points, unit),
        *_limit_cells(points, unit),
    ]
    chart = ""
    if is_error and len({point["nominal"] for point in points}) > 1:
        chart = error_chart([Trace(heading, points)], axis_label(_("Nominal"), unit), axis_label(heading, unit))
    notes = []
    if shown:
        notes.append(_("Readings are means, corrected for any known error of the standard."))
        notes.append(_("Each figure is rounded by itself, so a result may differ from the readings in its last digit."))
    if repeats:
        notes.append(_("Meas. numbers the measurements at one nominal value, in the order in which they were made."))
    return Report([Table("", point_lines(enumerate(points), cells), chart)], notes=notes)


def _input_cell(name: str, label: str, entry: Document) -> Cell[BudgetPoint]:
    unit = entry.get("unit") or ""
    means: Meaning = "level" if unit == printed_unit(unit) else ""
    heading = Heading(label, printed_unit(unit), detail=True, means=means)
    return heading, lambda point: Figure(point["reported"]["inputs"][name])


def _limit_cells(points: Sequence[BudgetPoint], unit: str) -> list[Cell[BudgetPoint]]:
    if all(point["mpe"] is not None for point in points):
        return [mpe_cell(unit)]
    ends: list[Cell[BudgetPoint]] = [
        (Heading(_("Lower limit"), unit, means="lower"), lambda p: Figure(p["reported"]["lower"])),
        (Heading(_("Upper limit"), unit, means="upper"), lambda p: Figure(p["reported"]["upper"])),
    ]
    return filled(points, ends)
