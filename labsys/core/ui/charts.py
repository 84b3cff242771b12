"""Charts as SVG, the same on a page and in a PDF. Coordinates never pass through a locale."""

import html
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from django.utils.html import conditional_escape, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django_stubs_ext import StrOrPromise

from labsys.core.wording import number

INK = "#1c2630"
MUTED = "#55636f"
RULE = "#dde3e8"
ACCENT = "#0b5d75"
WASH = "#c4dde5"
SECOND = "#a85a00"
LIMIT = "#b3261e"
# Marks differ in shape as well as in colour, for print and for colour-blind readers.
SHAPES = {
    "up": "M0,-4.2L4,3L-4,3Z",
    "down": "M0,4.2L4,-3L-4,-3Z",
    "dot": "M-3.2,0a3.2,3.2 0 1,0 6.4,0a3.2,3.2 0 1,0 -6.4,0Z",
}

BANDS = ("#8fc1d1", "#f2c279", "#a9d1a4", "#d7b3d6", "#f0a9a0", "#e4e08f", "#d3d9de")

XY = tuple[float, float]


def element(name: str, content: Any = "", **attributes: Any) -> SafeString:
    pairs = ((key.replace("_", "-"), f"{v:.2f}" if isinstance(v, float) else v) for key, v in attributes.items())
    written = "".join(f' {key}="{html.escape(str(value))}"' for key, value in pairs)
    return SafeString(f"<{name}{written}>{conditional_escape(content)}</{name}>")


def text(words: StrOrPromise, x: float, y: float, anchor: str = "middle", **attributes: Any) -> SafeString:
    return element("text", words, **{"x": x, "y": y, "text_anchor": anchor, "fill": MUTED, **attributes})


def picture(parts: Iterable[SafeString], width: int, height: int, description: StrOrPromise) -> SafeString:
    return element(
        "svg",
        format_html_join("", "{}", ((part,) for part in parts)),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height}",
        role="img",
        aria_label=description,
        font_family="Fira Sans, sans-serif",
        font_size=11,
    )


def ticks(values: Sequence[float], count: int) -> list[Decimal]:
    """Picks round numbers that enclose the values."""
    low, high = min(values), max(values)
    if high - low <= 1e-12 * abs(high):
        margin = abs(high) / 100 or 1.0
        low, high = low - margin, high + margin
    rough = Decimal((high - low) / count)
    power = Decimal(1).scaleb(rough.adjusted())
    step = next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= rough * Decimal("0.999"))
    first, last = math.floor(low / float(step) + 1e-9), math.ceil(high / float(step) - 1e-9)
    return [step * index for index in range(first, last + 1)]


class Plot:
    """Axes that enclose the given values, to draw on in the values' own units."""

    WIDTH, RIGHT, TOP, BOTTOM = 640, 18, 26, 38

    def __init__(
        self, xs: Sequence[float], ys: Sequence[float], x_label: str, y_label: str, *, height: int = 240
    ) -> None:
        self.height = height
        self.x_ticks, self.y_ticks = ticks(xs, 8), ticks(ys, 6)
        self.left = 26 + 6.5 * max(len(number(tick)) for tick in self.y_ticks)
        self.parts = self._axes(x_label, y_label)
        self.legend_at = self.left

    def x(self, value: float | Decimal) -> float:
        low, high = float(self.x_ticks[0]), float(self.x_ticks[-1])
        return self.left + 10 + (float(value) - low) / (high - low) * (self.WIDTH - self.RIGHT - self.left - 20)

    def y(self, value: float | Decimal) -> float:
        low, high = float(self.y_ticks[0]), float(self.y_ticks[-1])
        return self.TOP + (high - float(value)) / (high - low) * (self.height - self.TOP - self.BOTTOM)

    def _axes(self, x_label: str, y_label: str) -> list[SafeString]:
        floor, right = self.height - self.BOTTOM, self.WIDTH - self.RIGHT
        parts = []
        for tick in self.y_ticks:
            y = self.y(tick)
            parts.append(element("line", x1=self.left, x2=right, y1=y, y2=y, stroke=RULE if tick else MUTED))
            parts.append(text(number(tick), self.left - 5, y + 4, "end"))
        # Long numbers would run into each other.
        every = 1 + len(self.x_ticks) * max(len(number(tick)) + 2 for tick in self.x_ticks) // 95
        for tick in self.x_ticks[::every]:
            x = self.x(tick)
            parts.append(element("line", x1=x, x2=x, y1=floor, y2=floor + 4, stroke=MUTED))
            parts.append(text(number(tick), x, floor + 16))
        middle = (self.TOP + floor) / 2
        parts.append(text(x_label, (self.left + right) / 2, self.height - 5))
        parts.append(text(y_label, 0, 0, transform=f"translate(11 {middle:.1f}) rotate(-90)"))
        return parts

    def line(self, points: Iterable[XY], colour: str, label: str = "", *, dashed: bool = False, shift: int = 0) -> None:
        style = {
            "fill": "none",
            "stroke": colour,
            "stroke_width": 1.2,
            **({"stroke_dasharray": "6 4"} if dashed else {}),
        }
        path = " ".join(f"{self.x(x) + shift:.1f},{self.y(y):.1f}" for x, y in points)
        self.parts.append(element("polyline", points=path, **style))
        if label:
            self.parts.append(element("line", x1=self.legend_at, x2=self.legend_at + 16, y1=10, y2=10, **style))
            self._name(label)

    def marks(
        self, points: Iterable[tuple[float, float, float]], colour: str, shape: str, label: str, *, shift: int = 0
    ) -> None:
        """Draws points, each an x, a y and the half-height of its bar. `shift` parts series that share their x."""
        for x, y, half in points:
            at, top, bottom = self.x(x) + shift, self.y(y + half), self.y(y - half)
            bar = f"M{at:.1f},{top:.1f}V{bottom:.1f}M{at - 3:.1f},{top:.1f}h6M{at - 3:.1f},{bottom:.1f}h6"
            if half:
                self.parts.append(element("path", d=bar, stroke=colour, fill="none"))
            self._mark(at, self.y(y), colour, shape)
        if label:
            self._mark(self.legend_at + 10, 10, colour, shape)
            self._name(label)

    def bars(self, edges: Sequence[float], heights: Sequence[float], colour: str) -> None:
        steps = "".join(f"V{self.y(h):.1f}H{self.x(right):.1f}" for right, h in zip(edges[1:], heights, strict=True))
        outline = f"M{self.x(edges[0]):.1f},{self.y(0):.1f}{steps}V{self.y(0):.1f}Z"
        self.parts.append(element("path", d=outline, fill=colour, stroke=MUTED, stroke_width=0.6))

    def _mark(self, x: float, y: float, colour: str, shape: str) -> None:
        self.parts.append(element("path", d=SHAPES[shape], fill=colour, transform=f"translate({x:.1f} {y:.1f})"))

    def _name(self, label: str) -> None:
        self.parts.append(text(label, self.legend_at + 20, 14, "start", fill=INK))
        self.legend_at += 36 + 5.8 * len(label)

    def svg(self, description: StrOrPromise) -> SafeString:
        return picture(self.parts, self.WIDTH, self.height, description)


def stacked_shares(
    xs: Sequence[float],
    bands: Sequence[tuple[str, Sequence[float]]],
    marked: float,
    labels: tuple[str, str],
    description: StrOrPromise,
) -> SafeString:
    """Draws percentages that add up to 100 at each of the rising `xs`. A band has a number as well as a colour."""
    plot = Plot(xs, [0, 100], *labels)
    floor, names = [0.0] * len(xs), []
    for index, ((name, shares), colour) in enumerate(zip(bands, BANDS, strict=False)):
        top = [below + share for below, share in zip(floor, shares, strict=True)]
        outline = [*zip(xs, top, strict=True), *reversed([*zip(xs, floor, strict=True)])]
        corners = " ".join(f"{plot.x(x):.1f},{plot.y(y):.1f}" for x, y in outline)
        plot.parts.append(element("polygon", points=corners, fill=colour, stroke=MUTED, stroke_width=0.5))
        widest = shares.index(max(shares))
        if shares[widest] > 7:
            x = min(max(plot.x(xs[widest]), plot.x(xs[0]) + 8), plot.x(xs[-1]) - 8)
            names.append(text(str(index + 1), x, plot.y(floor[widest] + shares[widest] / 2) + 4, fill=INK))
        left, line = plot.left + 290 * (index % 2), plot.height + 18.0 * (index // 2 + 1)
        names.append(element("rect", x=left, y=line - 11, width=16, height=14, fill=colour))
        names += [text(str(index + 1), left + 8, line, fill=INK), text(name[:48], left + 22, line, "start", fill=INK)]
        floor = top
    plot.line([(marked, 0), (marked, 100)], INK, gettext("This point"), dashed=True)
    return picture([*plot.parts, *names], plot.WIDTH, plot.height + 18 * ((len(bands) + 1) // 2) + 8, description)


def share_bar(fraction: float, description: StrOrPromise) -> SafeString:
    """Draws one bar of a chart whose labels are a table's rows."""
    parts = [
        element("rect", width=120, height=10, fill=RULE, rx=2),
        element("rect", width=120.0 * min(max(fraction, 0.0), 1.0), height=10, fill=ACCENT, rx=2),
    ]
    return picture(parts, 120, 10, description)
