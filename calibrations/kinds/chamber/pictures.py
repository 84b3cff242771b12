"""The drawing of a chamber with its sensors, and the plot of a set point's readings."""

from collections.abc import Sequence
from itertools import product

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from calibrations.kinds.chamber.places import Place
from calibrations.kinds.charts import axis_label
from labsys.core.ui import charts
from labsys.core.ui.charts import ACCENT, INK, MUTED, SECOND, XY, element, text
from labsys.core.wording import quantity
from labsys.metrology.procedures.chamber.places import Triple
from labsys.metrology.stored import ChamberPoint, Trace

WIDTH, HEIGHT = 640, 280
# How far one metre of depth goes to the right and upwards.
SLANT = (0.5, 0.32)
OTHERS = "#9aa7b1"
MAX_NAMES = 30


def drawing(sides: Triple | None, places: Sequence[Place]) -> str:
    """Draws the chamber through its door, as a cube if it has no dimensions. The first place is the reference."""
    located = [(place, place.at) for place in places if place.at]
    if not located:
        return ""
    width, depth, height = sides or (1.0, 1.0, 1.0)
    scale = min(440 / (width + SLANT[0] * depth), (HEIGHT - 44) / (height + SLANT[1] * depth))
    left = (WIDTH - scale * (width + SLANT[0] * depth)) / 2

    def seen(x: float, y: float, z: float) -> XY:
        across, up = x * width + SLANT[0] * y * depth, z * height + SLANT[1] * y * depth
        return left + scale * across, HEIGHT - 28 - scale * up

    def line(start: XY, end: XY, colour: str, dashes: str = "none") -> SafeString:
        return element("line", x1=start[0], y1=start[1], x2=end[0], y2=end[1], stroke=colour, stroke_dasharray=dashes)

    parts = []
    for a, b in product(product((0, 1), repeat=3), repeat=2):
        if a < b and sum(i != j for i, j in zip(a, b, strict=True)) == 1:
            hidden = (0, 1, 0) in (a, b)
            parts.append(line(seen(*a), seen(*b), OTHERS if hidden else MUTED, "4 3" if hidden else "none"))
    sizes = [quantity(side, "m") for side in sides] if sides else ["", "", ""]
    (x, y), (side_x, side_y), (up_x, up_y) = seen(0.5, 0, 0), seen(1, 0.5, 0), seen(0, 0, 0.5)
    parts += [
        text(_("%(width)s (door side)") % {"width": sizes[0]}, x, y + 17),
        text(sizes[1], side_x + 10, side_y + 10, "start"),
        text(sizes[2], up_x - 8, up_y, "end"),
    ]
    for place, at in reversed(located):
        (x, y), reference = seen(*at), place is places[0]
        if len(located) <= MAX_NAMES:
            parts.append(line((x, y), seen(at[0], at[1], 0), charts.RULE))
        colour, shape = (SECOND, "up") if reference else (ACCENT, "dot")
        parts.append(element("path", d=charts.SHAPES[shape], fill=colour, transform=f"translate({x:.1f} {y:.1f})"))
        if reference:
            parts.append(text(place.name, x - 7, y + 4, "end", fill=INK, font_weight=600))
        elif len(located) <= MAX_NAMES:
            parts.append(text(place.name, x + 6, y + 4, "start", fill=INK))
    parts.append(element("path", d=charts.SHAPES["up"], fill=SECOND, transform="translate(14 12)"))
    parts.append(text(_("Reference"), 24, 16, "start"))
    return charts.picture(parts, WIDTH, HEIGHT, _("Drawing of the chamber, with the place of each sensor."))


def plot(point: ChamberPoint, name: str) -> str:
    """Plots a point's readings. Those without times are spread evenly over the others' span, or else numbered."""
    traces = {sensor["place"]: sensor["trace"] for sensor in point["sensors"] if len(sensor["trace"]) > 1}
    reference = traces.pop(point["place"], None)
    if reference is None:
        return ""
    times = [x for x, _y in reference if x is not None]
    first, last = (times[0], times[-1]) if times else (1, point["count"])

    def drawn(trace: Trace) -> list[XY]:
        if times and trace[0][0] is not None:
            return [(x, y) for x, y in trace if x is not None]
        spread = [*trace] * 2 if len(trace) == 1 else trace
        return [(first + (last - first) * i / (len(spread) - 1), y) for i, (_x, y) in enumerate(spread)]

    lines = [(drawn(trace), OTHERS, "" if n else _("Other sensors")) for n, trace in enumerate(traces.values())]
    lines.append((drawn(reference), ACCENT, _("Reference, %(place)s") % point))
    if point["indication_trace"]:
        lines.append((drawn(point["indication_trace"]), SECOND, _("Display")))
    xs, ys = zip(*(each for line, _colour, _label in lines for each in line), strict=True)
    x_label = axis_label(_("Time"), "min") if times else _("Reading")
    chart = charts.Plot(xs, ys, x_label, axis_label(name, point["unit"]), height=175)
    for line, colour, label in lines:
        chart.line(line, colour, label, dashed=colour == SECOND)
    return chart.svg(_("Plot of the corrected readings. The table has each sensor's mean."))
