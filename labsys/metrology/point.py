"""From a value and its budget lines to a finished point: the steps that all procedures share."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from math import inf
from typing import Any, Literal, NamedTuple

from labsys.metrology import conformity
from labsys.metrology.budget import Combined, UncertaintyLine, combine
from labsys.metrology.conformity import Decision, Limits
from labsys.metrology.coverage import Coverage, coverage, is_about_95
from labsys.metrology.findings import Finding, block, departure, warning
from labsys.metrology.monte_carlo.model import MeasurementModel, Simulated
from labsys.metrology.noise import as_decimal, exceeds
from labsys.metrology.result import BudgetLine, Point
from labsys.metrology.rounding import printed, round_result, round_to
from labsys.metrology.scope import accredited_cmc
from labsys.metrology.simulated_points import simulate_point
from labsys.metrology.text import _
from labsys.metrology.worksheet import Worksheet


class Worked(NamedTuple):
    """A point's `fields`, for a procedure that adds its own before it builds one, and its value as printed."""

    fields: dict[str, Any]
    shown_value: Decimal


def finish(sheet: Worksheet, value: float, lines: Sequence[UncertaintyLine], **options: Any) -> Point:
    """Builds a finished point. `options` are those of `work_out`."""
    return Point(**work_out(sheet, value, lines, **options).fields)


def work_out(
    sheet: Worksheet,
    value: float,
    lines: Sequence[UncertaintyLine],
    *,
    limits: Limits | None = None,
    method_floor: float = 0.0,
    cmc: float = 0.0,
    reading: float = 0.0,
    span: float = 0.0,
    quantity: str | None = None,
    scale: float = 1.0,
    display: float | None = None,
    dominant_rectangles: bool = True,
    combined: Combined | None = None,
    model: MeasurementModel | None = None,
) -> Worked:
    """Combines, expands, floors, rounds and judges.

    `reading` and `span` are where the scope and a customer's guard band are taken. `quantity` chooses among the scope's
    rows, where a worksheet has several. `scale` is the worksheet's unit in that of these figures. `display` is a
    resolution that the figures are no finer than, unless there is a decision rule. `combined` replaces the root sum of
    squares of correlated lines, and `model` their sum in a simulation.
    """
    rule = sheet.decision_rule
    u, dof = combined or combine(lines)
    simulated = None
    if sheet.coverage and sheet.coverage.method == "monte-carlo":
        simulated = simulate_point(sheet, model or MeasurementModel(lines), value, Combined(u, dof))
        u = u or simulated.u
        k, shape, probability = _covering(simulated, value, u)
    else:
        k, shape, probability = coverage(lines, dof, sheet.coverage, dominant_rectangles=dominant_rectangles)

    accredited = accredited_cmc(sheet.scope, reading / scale, quantity) if sheet.scope else None
    cmc = max(cmc, (accredited or 0.0) * scale)
    floor = max(method_floor, cmc)
    U = max(k * u, floor)
    limited_by: Literal["cmc", "method"] | None = None
    if floor and exceeds(floor, k * u):
        limited_by = "method" if exceeds(method_floor, cmc) else "cmc"
    shown_value, shown_U = round_result(value, U, floor, None if rule else display)

    decision = None
    if limits and rule:
        decision = conformity.decide(shown_value, limits, rule, conformity.guard_band(rule, shown_U, reading, span))
    mpe = limits.mpe if limits else None

    # Plain data, since pydantic builds a whole point from it in half the time that building each part takes.
    fields = {
        "value": value,
        "u": u,
        "dof": None if dof == inf else dof,
        "k": k,
        "coverage": shape,
        "coverage_probability": probability,
        "U": U,
        "limited_by": limited_by,
        "cmc": cmc or None,
        "accredited": _is_accredited(sheet, accredited, probability),
        "reported": {
            "value": printed(shown_value),
            "U": printed(shown_U),
            "k": f"{k:.2f}",
            "mpe": None if mpe is None else printed(as_decimal(mpe)),
        },
        "mpe": mpe,
        "limits": limits,
        "decision": decision,
        "conformance_probability": conformity.conformance_probability(value, U / k, limits) if limits else None,
        "budget": _budget(lines, u),
        "monte_carlo": simulated,
    }
    return Worked(fields, shown_value)


def _is_accredited(sheet: Worksheet, cmc: float | None, probability: float) -> bool | None:
    """Whether a point is in the scope; None without one. ILAC-P14 knows only a coverage of about 95 %."""
    if not is_about_95(probability):
        return False
    return None if sheet.scope is None else cmc is not None


def _covering(simulated: Simulated, value: float, u: float) -> Coverage:
    """The k for which value ± k·u reaches the further end of the symmetric interval."""
    reach = max(abs(end - value) for end in simulated.symmetric)
    return Coverage(max(0.01, float(round_to(reach / u, -2))) if u else 2.0, "monte-carlo", simulated.probability)


def point_findings(points: Sequence[Point]) -> Iterator[Finding]:
    """What any procedure has to say about its finished points."""
    if count := sum(not point.U for point in points):
        yield block(
            "zero-uncertainty",
            _("The uncertainty is zero at {count} of the results. The budget lacks a contribution."),
            count=count,
        )
    if count := sum(any(conformity.leaves_no_room(Decimal(U), ends) for U, ends in p.judged()) for p in points):
        yield departure(
            "uncertainty-exceeds-limit",
            _("The expanded uncertainty is as large as the permissible error, or larger, at {count} of the results."),
            count=count,
        )


def rule_findings(sheet: Worksheet, points: Sequence[Point], *further: Decision | None) -> Iterator[Finding]:
    """Yields the findings on the decision rule. `further` are the verdicts on requirements other than limits."""
    if sheet.decision_rule and points and not any([*further, *(point.decision for point in points)]):
        yield warning("no-limit", _("There is a decision rule, but no limit to judge the results by."))


def overall_decision(decisions: Iterable[Decision | None], findings: Iterable[Finding]) -> Decision | None:
    return None if any(finding.severity == "block" for finding in findings) else conformity.worst(decisions)


def _budget(lines: Sequence[UncertaintyLine], u: float) -> list[BudgetLine]:
    return [
        BudgetLine(
            line.key,
            line.label,
            line.standard,
            float(line.estimate),
            float(line.u),
            line.distribution,
            float(line.sensitivity),
            contribution := float(line.contribution),
            None if line.dof == inf else float(line.dof),
            (contribution / u) ** 2 if u else 0.0,
            line.note,
        )
        for line in lines
    ]
