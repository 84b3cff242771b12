"""A result laid out for people. Every figure in it is one that the engine reported: nothing is computed here."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Decimal
from typing import Literal, TypeVar

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy
from django_stubs_ext import StrOrPromise

from labsys.core.forms.layout import Fact
from labsys.core.wording import NOTHING, number
from labsys.metrology.stored import Point, Result
from labsys.metrology.units import symbol

P = TypeVar("P", bound=Point)
T = TypeVar("T")
# What a column is to a program. A "level" may be a value on its scale, and a column with no meaning is a difference.
# A "deviation" is from the nominal. "U", "k" and "probability" belong to the column before U, and limits to the last
# result.
Meaning = Literal[
    "", "nominal", "reference", "indication", "level", "direction", "serial", "relative",
    "error", "deviation", "value", "U", "k", "probability", "mpe", "lower", "upper",
]  # fmt: skip

DECISIONS = {
    "pass": gettext_lazy("Pass"),
    "conditional-pass": gettext_lazy("Conditional pass"),
    "conditional-fail": gettext_lazy("Conditional fail"),
    "fail": gettext_lazy("Fail"),
}
SHORT_COVERAGES = {
    "normal": pgettext_lazy("short for a distribution", "normal"),
    "rectangular": pgettext_lazy("short for a distribution", "rect."),
    "trapezoidal": pgettext_lazy("short for a distribution", "trap."),
    "monte-carlo": pgettext_lazy("short for a distribution", "MC"),
}
FLOOR_MARK = "*"
OUTSIDE_MARK = "#"
# Besides the verdict and the mark of the scope.
MAX_CHARACTERS_ACROSS = 78


@dataclass(frozen=True)
class Figure:
    """A cell's number, as the engine gave it. It takes the reader's language only when it is shown."""

    value: str | float | Decimal | None
    mark: str = ""

    def __str__(self) -> str:
        return number(self.value) + self.mark


@dataclass(frozen=True)
class Heading:
    """A column's heading. A `detail` column is on the certificate, and is left out beside the grid."""

    label: StrOrPromise
    unit: str = ""
    detail: bool = False
    words: bool = False
    means: Meaning = ""

    @property
    def symbol(self) -> str:
        return "" if self.unit == "1" else symbol(self.unit)


@dataclass(frozen=True)
class Line:
    """A table's row. `point` is its index in the result, if it has a budget. One that `continues` joins the last."""

    cells: Sequence[tuple[Heading, Figure | str]]
    decision: str | None = None
    point: int | None = None
    continues: bool = False
    # Its result lies outside the accredited scope.
    outside: bool = False

    @property
    def verdict(self) -> StrOrPromise:
        return DECISIONS.get(self.decision or "", "")


@dataclass(frozen=True)
class Table:
    """A table of results. A `detail` one is left out beside the grid. `with_chart` keeps its chart under it."""

    title: StrOrPromise
    lines: Sequence[Line]
    chart: str = ""
    detail: bool = False
    with_chart: bool = False

    @property
    def headings(self) -> list[Heading]:
        return [heading for heading, _text in self.lines[0].cells] if self.lines else []

    @property
    def crowded(self) -> bool:
        """Whether it needs smaller type to fit a page. A column is as wide as its longest word."""
        columns = zip(*(line.cells for line in self.lines), strict=False)
        texts = [[f"{heading.label} {text}" for heading, text in column] for column in columns]
        return sum(max(map(len, " ".join(column).split(" "))) for column in texts) > MAX_CHARACTERS_ACROSS

    @property
    def judged(self) -> bool:
        return any(line.decision for line in self.lines)

    @property
    def has_outside(self) -> bool:
        return any(line.outside for line in self.lines)


@dataclass(frozen=True)
class Report:
    """A result laid out. `requirements` are those judged besides the points, each as words and decision.

    `scope` limits what the results hold for, and is stressed on the certificate's first page.
    """

    tables: Sequence[Table]
    facts: Sequence[Fact] = ()
    notes: Sequence[StrOrPromise] = ()
    requirements: Sequence[tuple[StrOrPromise, str]] = field(default_factory=list)
    scope: Sequence[StrOrPromise] = ()


# A column of a table: its heading, and how to get its cell from a point.
Cell = tuple[Heading, Callable[[T], Figure | str]]


def unit_of(point: Point, result: Result) -> str:
    """Returns the point's unit. Only a chamber's points have their own."""
    return str(point.get("unit") or result["unit"])


def filled(points: Sequence[T], cells: Sequence[Cell[T]]) -> list[Cell[T]]:
    """Leaves out the columns that would be empty."""
    return [(heading, text) for heading, text in cells if any(str(text(point)) != NOTHING for point in points)]


def error_cell(unit: str) -> Cell[Point]:
    return Heading(_("Error"), unit, means="error"), lambda p: Figure(p["reported"]["value"])


def mpe_cell(unit: str, detail: bool = False) -> Cell[Point]:
    return Heading(_("Limit ±"), unit, detail, means="mpe"), lambda p: Figure(p["reported"]["mpe"])


def is_outside(point: Point) -> bool:
    return point.get("accredited") is False


def uncertainty_cells(points: Sequence[Point], unit: str) -> list[Cell[Point]]:
    """Returns the columns of U and k and, where the points differ in them, of distribution and probability."""
    cells: list[Cell[Point]] = [
        (Heading("U", unit, means="U"), lambda p: Figure(p["reported"]["U"], FLOOR_MARK if p["limited_by"] else "")),
        (Heading("k", means="k"), lambda p: Figure(p["reported"]["k"])),
    ]
    if len({short_coverage(point) for point in points}) > 1:
        cells.append((Heading(_("Distr."), words=True), short_coverage))
    if len({coverage_percent(point) for point in points}) > 1:
        cells.append((Heading("p", "%", means="probability"), coverage_percent))
    return cells


def coverage_percent(point: Point) -> Figure | str:
    """Rounds the probability down to the first place that is not a nine. Engine 1.0 gave none for a fixed k."""
    if (probability := point["coverage_probability"]) is None:
        return ""
    percent = min(100 * Decimal(str(probability)), Decimal("99.9999"))
    places = max(0, -(100 - percent).adjusted())
    return Figure(percent.quantize(Decimal(10) ** -places, ROUND_FLOOR).normalize() + 0)


def short_coverage(point: Point) -> str:
    if point["coverage"] != "student":
        return str(SHORT_COVERAGES[point["coverage"]])
    return f"t({whole_degrees(point)})"


def whole_degrees(point: Point) -> str:
    return "∞" if point["dof"] is None else str(int(point["dof"] + 1e-9))


def point_lines(
    points: Iterable[tuple[int, P]], cells: Sequence[Cell[P]], together: Callable[[P], object] | None = None
) -> list[Line]:
    """A line for each point. Neighbours for which `together` is equal form one group."""
    lines: list[Line] = []
    last = None
    for index, point in points:
        continues = bool(together and last is not None and together(point) == together(last))
        texts = [(heading, text(point)) for heading, text in cells]
        lines.append(Line(texts, point["decision"], index, continues, is_outside(point)))
        last = point
    return lines
