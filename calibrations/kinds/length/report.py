"""Tables and charts of length."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from django.utils.translation import gettext as _

from calibrations.kinds.charts import Trace, axis_label, error_chart
from calibrations.kinds.report import Cell, Figure, Heading, error_cell, filled, mpe_cell, uncertainty_cells
from labsys.core.forms.layout import Fact
from labsys.core.ui import charts
from labsys.core.wording import quantity
from labsys.metrology.stored import BudgetLine, LengthPoint, LengthResult

Indexed = Sequence[tuple[int, LengthPoint]]

MIN_CHART_POINTS = 3


def is_deviation(result: LengthResult) -> bool:
    return result["summary"]["measurand"] == "deviation"


def result_cells(result: LengthResult, points: Sequence[LengthPoint]) -> list[Cell[LengthPoint]]:
    """Returns the columns that follow those that name a point."""
    unit, whole = result["unit"], result["nominal_unit"]
    reference = Heading(_("True length"), whole, detail=True, means="reference")
    measured = Heading(_("Measured length"), whole, detail=True, means="value")
    indication = Heading(_("Indication"), whole, detail=True, means="indication")
    correction = Heading(_("Correction to 20 °C"), unit, detail=True)
    if is_deviation(result):
        cells: list[Cell[LengthPoint]] = [
            (measured, lambda p: Figure(p["reported"]["measured"])),
            (Heading(_("Deviation"), unit, means="deviation"), lambda p: Figure(p["reported"]["value"])),
        ]
    else:
        cells = [
            (reference, lambda p: Figure(p["reported"]["reference"])),
            (indication, lambda p: Figure(p["reported"]["measured"])),
            *filled(points, [(correction, lambda p: Figure(p["reported"].get("correction")))]),
            error_cell(unit),
        ]
    cells += uncertainty_cells(result["points"], unit)
    limited = [point for point in points if point["limits"]]
    if any(point["mpe"] is None for point in limited):
        cells.append((Heading(_("Lower limit"), unit, means="lower"), lambda p: Figure(p["reported"]["lower"])))
        cells.append((Heading(_("Upper limit"), unit, means="upper"), lambda p: Figure(p["reported"]["upper"])))
    elif limited:
        cells.append(mpe_cell(unit))
    return cells


def nominal_cell(result: LengthResult) -> Cell[LengthPoint]:
    return Heading(_("Nominal"), result["nominal_unit"], means="nominal"), lambda p: Figure(p["reported"]["nominal"])


def if_any(
    points: Sequence[LengthPoint], heading: Heading, name: Literal["label", "repositionings"]
) -> list[Cell[LengthPoint]]:
    """A column of the points' own texts or counts, unless all are empty."""
    if not any(point[name] for point in points):
        return []
    return [(heading, lambda point: "" if point[name] is None else str(point[name]))]


def chart(result: LengthResult, traces: Sequence[Trace], *, joined: bool = True) -> str:
    if len({point["nominal"] for trace in traces for point in trace.points}) < MIN_CHART_POINTS:
        return ""
    x_label, y_label = axis_label(_("Length"), result["nominal_unit"]), axis_label(measurand(result), result["unit"])
    return error_chart(traces, x_label, y_label, joined=joined)


def measurand(result: LengthResult) -> str:
    return _("Deviation") if is_deviation(result) else _("Error")


def largest(result: LengthResult) -> list[Fact]:
    label = _("Largest deviation") if is_deviation(result) else _("Largest error")
    return [Fact(label, quantity(result["summary"]["reported"]["max_error"], result["unit"]))]


def notes(result: LengthResult) -> list[str]:
    if is_deviation(result):
        found = [_("The deviation is the measured length minus the nominal length, at 20 °C.")]
    else:
        found = [_("The error is the mean indication minus the true length, at 20 °C.")]
    if any(point["temperature_correction"] is not None for point in result["points"]):
        found.append(_("The results are corrected from the measured temperatures of item and standard."))
    found.append(_("Each figure is rounded on its own, so a difference of two may be off in its last digit."))
    return found


def shares_chart(result: LengthResult, index: int) -> str:
    """Charts each source's share of the variance, along the points of the same table and direction."""
    chosen = result["points"][index]
    alike = [p for p in result["points"] if (p["group"], p["direction"]) == (chosen["group"], chosen["direction"])]
    by_length = {point["nominal"]: point for point in [*alike, chosen] if point["u"]}
    lengths = sorted(by_length)
    if len(lengths) < 2:
        return ""
    shares: dict[str, list[float]] = defaultdict(lambda: [0.0] * len(lengths))
    for place, length in enumerate(lengths):
        for line in by_length[length]["budget"]:
            shares[_source(line)][place] += 100 * line["share"]
    bands = sorted(((name, each) for name, each in shares.items() if any(each)), key=lambda band: -max(band[1]))
    if len(bands) > len(charts.BANDS):
        kept = len(charts.BANDS) - 1
        rest = [sum(each) for each in zip(*(band for _name, band in bands[kept:]), strict=True)]
        bands[kept:] = [(_("All others"), rest)]
    labels = axis_label(_("Length"), result["nominal_unit"]), axis_label(_("Share of the variance"), "%")
    description = _("Chart of each source's share of the variance against length. Each point's budget has the figures.")
    return charts.stacked_shares(lengths, bands, chosen["nominal"], labels, description)


def _source(line: BudgetLine) -> str:
    roles = {"comparator": _("Comparator"), "setting": _("Setting standard")}
    return roles.get(line["key"].partition("_")[0]) or _(line["label"])
