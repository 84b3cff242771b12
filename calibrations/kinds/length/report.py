"""Tables and charts of length."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from calibrations.kinds.charts import Trace, axis_label, error_chart
from calibrations.kinds.report import Cell, Heading, Point, reported, uncertainty_cells
from labsys.core.documents import Document
from labsys.core.forms.layout import Fact
from labsys.core.ui import charts
from labsys.core.wording import quantity

Indexed = Sequence[tuple[int, Point]]

FEWEST_IN_A_CHART = 3


def is_deviation(result: Document) -> bool:
    return result["summary"]["measurand"] == "deviation"


def result_cells(result: Document, points: Sequence[Point]) -> list[Cell]:
    """All that follows the columns that name a point."""
    unit, whole = result["unit"], result["nominal_unit"]
    if is_deviation(result):
        cells: list[Cell] = [
            (Heading(_("Measured length"), whole, detail=True, means="value"), reported("measured")),
            (Heading(_("Deviation"), unit, means="deviation"), reported("value")),
        ]
    else:
        cells = [
            (Heading(_("True length"), whole, detail=True, means="reference"), reported("reference")),
            (Heading(_("Indication"), whole, detail=True, means="indication"), reported("measured")),
        ]
        if any(point["reported"].get("correction") for point in points):
            cells.append((Heading(_("Correction to 20 °C"), unit, detail=True), reported("correction")))
        cells.append((Heading(_("Error"), unit, means="error"), reported("value")))
    cells += uncertainty_cells(result["points"], unit)
    limited = [point for point in points if point["limits"]]
    if any(point["mpe"] is None for point in limited):
        cells.append((Heading(_("Lower limit"), unit, means="lower"), reported("lower")))
        cells.append((Heading(_("Upper limit"), unit, means="upper"), reported("upper")))
    elif limited:
        cells.append((Heading(_("Limit ±"), unit, means="mpe"), reported("mpe")))
    return cells


def nominal_cell(result: Document) -> Cell:
    return Heading(_("Nominal"), result["nominal_unit"], means="nominal"), reported("nominal")


def if_any(points: Sequence[Point], heading: Heading, name: str) -> list[Cell]:
    """A column of the points' own texts or counts, unless all are empty."""
    if not any(point[name] for point in points):
        return []
    return [(heading, lambda point: "" if point[name] is None else str(point[name]))]


def chart(result: Document, traces: Sequence[Trace], *, joined: bool = True) -> str:
    if len({point["nominal"] for trace in traces for point in trace.points}) < FEWEST_IN_A_CHART:
        return ""
    x_label, y_label = axis_label(_("Length"), result["nominal_unit"]), axis_label(measurand(result), result["unit"])
    return error_chart(traces, x_label, y_label, joined=joined)


def measurand(result: Document) -> str:
    return _("Deviation") if is_deviation(result) else _("Error")


def largest(result: Document) -> list[Fact]:
    label = _("Largest deviation") if is_deviation(result) else _("Largest error")
    return [Fact(label, quantity(result["summary"]["reported"]["max_error"], result["unit"]))]


def notes(result: Document) -> list[Any]:
    if is_deviation(result):
        found = [_("The deviation is the measured length minus the nominal length, at 20 °C.")]
    else:
        found = [_("The error is the mean indication minus the true length, at 20 °C.")]
    if any(point["temperature_correction"] is not None for point in result["points"]):
        found.append(_("The results are corrected from the measured temperatures of item and standard."))
    found.append(_("Each figure is rounded on its own, so a difference of two may be off in its last digit."))
    return found


def shares_chart(result: Document, index: int) -> str:
    """Each source's share of the variance, along the points of the same table and direction."""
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


def _source(line: Document) -> str:
    roles = {"comparator": _("Comparator"), "setting": _("Setting standard")}
    return roles.get(line["key"].partition("_")[0]) or _(line["label"])
