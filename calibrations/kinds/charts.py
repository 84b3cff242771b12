"""The chart of errors against their limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from django.utils.translation import gettext as _

from labsys.core.ui import charts
from labsys.metrology.stored import NominalPoint
from labsys.metrology.units import symbol


@dataclass(frozen=True)
class Trace:
    label: str
    points: Sequence[NominalPoint]
    shape: str = "dot"


def axis_label(name: str, unit: str) -> str:
    return f"{name} / {symbol(unit)}" if unit and unit != "1" else name


def error_chart(traces: Sequence[Trace], x_label: str, y_label: str, *, joined: bool = True) -> str:
    traces = [trace for trace in traces if trace.points]
    points = sorted((point for trace in traces for point in trace.points), key=lambda point: point["nominal"])
    if not points:
        return ""
    limits = [
        [(p["nominal"], y) for p in points if p["limits"] and (y := p["limits"][end]) is not None] for end in (0, 1)
    ]
    heights = [p["value"] + sign * p["U"] for p in points for sign in (-1, 1)]
    heights += [1.08 * limit for side in limits for _x, limit in side]
    plot = charts.Plot([point["nominal"] for point in points], heights, x_label, y_label)
    for index, trace in enumerate(traces):
        colour, shift = (charts.ACCENT, charts.SECOND)[index % 2], 4 * (2 * index - len(traces) + 1)
        ordered = sorted(trace.points, key=lambda point: point["nominal"])
        if joined:
            plot.line([(p["nominal"], p["value"]) for p in ordered], colour, shift=shift)
        marks = [(p["nominal"], p["value"], p["U"]) for p in ordered]
        plot.marks(marks, colour, trace.shape, f"{trace.label} ± U", shift=shift)
    label = _("Limit")
    for side in filter(None, limits):
        for stretch in _stretches(side, float(plot.x_ticks[-1] - plot.x_ticks[0]) / 50):
            plot.line(stretch, charts.LIMIT, label, dashed=True)
            label = ""
    return plot.svg(_("Chart of the results, with their uncertainties and limits. The table has the figures."))


def _stretches(limit: list[charts.XY], reach: float) -> list[list[charts.XY]]:
    """Splits a limit into lines: one if it is straight, and otherwise one for each level run of points."""
    (x0, y0), (x1, y1) = limit[0], limit[-1]
    if x1 > x0 and all(math.isclose(y, y0 + (y1 - y0) * (x - x0) / (x1 - x0), rel_tol=1e-6) for x, y in limit):
        return [[limit[0], limit[-1]]]
    levels = [list(run) for _y, run in groupby(limit, key=lambda point: point[1])]
    return [[(run[0][0] - reach, run[0][1]), (run[-1][0] + reach, run[0][1])] for run in levels]
