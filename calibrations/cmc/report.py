"""A calculation laid out for the assessor: every contribution at every point, and why any is left out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext as _

from calibrations.bench.findings import cautions
from calibrations.bench.views.budgets import budget_context
from calibrations.cmc.forms import assumption_sections
from calibrations.cmc.models import CmcCalculation
from calibrations.kinds.charts import axis_label
from calibrations.kinds.report import FLOOR_MARK, Heading, Line, Table, unit_of
from calibrations.runs.statements import floor_sentences
from calibrations.scope.forms import CmcField
from labsys.core.forms.layout import Fact, fact_sections
from labsys.core.ui import charts
from labsys.core.wording import NOTHING, day, interval, number, quantity, significant
from labsys.metrology.stored import FittedPoint, Point, Result

# As many as fit across a printed page.
SOURCES_IN_A_TABLE = 8


@dataclass
class Source:
    """A line of the budget through all points. One that enters a point several times has several contributions."""

    number: int
    label: str
    standards: dict[str, None] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    contributions: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))

    @property
    def neglected(self) -> bool:
        return not any(any(each) for each in self.contributions.values())

    def at(self, index: int) -> str:
        found = self.contributions.get(index, [])
        if len(found) > 1 and len(set(found)) == 1:
            return f"{significant(found[0])} ({len(found)}×)"
        return "; ".join(map(significant, found)) or NOTHING


def basis(calculation: CmcCalculation) -> list[tuple[Any, list[Fact]]]:
    run = calculation.run
    made = _("%(name)s, on %(day)s, with engine %(version)s") % {
        "name": calculation.created_by,
        "day": localize(timezone.localdate(calculation.created_at)),
        "version": calculation.engine_version,
    }
    what = [
        Fact(_("Quantity"), run.kind.capability.label(calculation.quantity)),
        Fact(_("Kind of instrument"), str(run.kind.label)),
        Fact(_("Procedure"), f"{run.revision}: {run.revision.procedure.title}", run.revision.get_absolute_url()),
        Fact(_("The revision's status now"), run.revision.get_status_display()),
        Fact(_("Template"), f"{run}, {run.instrument}", run.get_absolute_url()),
        Fact(_("Calculated by"), made),
    ]
    if ends := calculation.worksheet["instrument"].get("range"):
        what.insert(-1, Fact(_("The instrument's range"), interval(ends, calculation.unit)))
    words = _("Certificate %(number)s by %(issuer)s, valid until %(valid_until)s")
    standards = [
        Fact(used["label"], words % {**used["calibration"], "valid_until": day(used["calibration"]["valid_until"])})
        for used in calculation.standards_used
    ]
    stated = fact_sections(assumption_sections(calculation.unit), calculation.assumptions)
    return [(_("Basis"), what), *stated, (_("Standards"), standards)]


def figures(calculation: CmcCalculation) -> dict[str, Any]:
    result: Result = calculation.result
    fitted: list[FittedPoint] = calculation.fitted["points"]
    unit, points = calculation.unit, [result["points"][each["point"]] for each in fitted]
    own_unit = unit_of(points[0], result)
    sources = _sources(points, [used["label"] for used in calculation.standards_used])
    ends = {fitted[index]["nominal"]: points[index] for index in (0, -1)}
    return {
        "formula": CmcField(unit).display(calculation.fitted["cmc"]),
        "range": interval(calculation.assumptions["range"], unit),
        "chart": _chart(fitted, unit),
        "results": _results(fitted, points, unit, own_unit),
        "notes": floor_sentences(points),
        "sources": sources,
        "contributions": list(_contributions(fitted, [each for each in sources if not each.neglected], unit, own_unit)),
        "budgets": [
            (quantity(nominal, unit), budget_context({**point, "decision": None}, own_unit))
            for nominal, point in ends.items()
        ],
        "warnings": cautions(result),
    }


def _sources(points: Sequence[Point], standards: list[str]) -> list[Source]:
    sources: dict[tuple[str, str], Source] = {}
    for index, point in enumerate(points):
        for line in point["budget"]:
            source = sources.setdefault((line["key"], line["label"]), Source(len(sources) + 1, _(line["label"])))
            source.contributions[index].append(line["contribution"])
            source.standards |= dict.fromkeys(name for name in standards if name in (line["standard"] or ""))
            if line["note"]:
                source.notes[_(line["note"])] = None
    return list(sources.values())


def _results(fitted: list[FittedPoint], points: Sequence[Point], unit: str, own_unit: str) -> Table:
    lines = [
        Line(
            [
                (Heading(_("Nominal"), unit), number(each["nominal"])),
                (Heading("u", own_unit), significant(point["u"], 4)),
                (Heading("k"), number(point["reported"]["k"])),
                (Heading("U", unit), significant(each["U"], 4) + (FLOOR_MARK if point["limited_by"] else "")),
                (Heading(_("Formula"), unit), significant(each["cmc"], 4)),
            ]
        )
        for each, point in zip(fitted, points, strict=True)
    ]
    return Table(_("The budget and the formula at each point"), lines)


def _contributions(fitted: list[FittedPoint], sources: list[Source], unit: str, own_unit: str) -> Iterator[Table]:
    for start in range(0, len(sources), SOURCES_IN_A_TABLE):
        shown = sources[start : start + SOURCES_IN_A_TABLE]
        lines = [
            Line(
                [
                    (Heading(_("Nominal"), unit), number(each["nominal"])),
                    *((Heading(f"{source.number}. {source.label}", own_unit), source.at(index)) for source in shown),
                ]
            )
            for index, each in enumerate(fitted)
        ]
        yield Table(_("Contributions at each point"), lines)


def _chart(fitted: list[FittedPoint], unit: str) -> str:
    if len(fitted) < 2:
        return ""
    nominals, heights = [each["nominal"] for each in fitted], [0, *(each["cmc"] for each in fitted)]
    plot = charts.Plot(nominals, heights, axis_label(_("Nominal"), unit), axis_label("U", unit))
    plot.line([(each["nominal"], each["cmc"]) for each in fitted], charts.SECOND, _("Formula"))
    plot.marks([(each["nominal"], each["U"], 0) for each in fitted], charts.ACCENT, "dot", _("Budget"))
    return plot.svg(_("Chart of the expanded uncertainty and of the formula over it. The table has the figures."))
