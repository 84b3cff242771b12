"""From a value and its budget lines to a finished point: the steps that all procedures share."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from math import inf
from typing import Literal

from labsys.metrology import conformity
from labsys.metrology.budget import Combined, Line, combine
from labsys.metrology.conformity import Decision, Limits
from labsys.metrology.coverage import Coverage, coverage, student_factor
from labsys.metrology.findings import Finding, block, warning
from labsys.metrology.monte_carlo.model import PROBABILITY, Gum, Model, MonteCarlo, Simulated, check_work
from labsys.metrology.noise import as_decimal, exceeds
from labsys.metrology.result import BudgetLine, Point, Reported
from labsys.metrology.rounding import printed, round_result, round_to
from labsys.metrology.scope import accredited_cmc
from labsys.metrology.text import _
from labsys.metrology.worksheet import Worksheet


def finish(
    sheet: Worksheet,
    value: float,
    lines: Sequence[Line],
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
    model: Model | None = None,
) -> Point:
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
        simulated = _simulated(sheet, model or Model(lines), value, Combined(u, dof))
        u = u or simulated.u
        k, shape, probability = _covering(simulated, value, u)
    else:
        k, shape, probability = coverage(lines, dof, sheet.coverage, dominant_rectangles=dominant_rectangles)

    accredited = accredited_cmc(sheet.scope or (), reading / scale, quantity)
    cmc = max(cmc, (accredited or 0.0) * scale)
    floor = max(method_floor, cmc)
    U = max(k * u, floor)
    limited_by: Literal["cmc", "method"] | None = None
    if exceeds(floor, k * u):
        limited_by = "method" if exceeds(method_floor, cmc) else "cmc"
    shown_value, shown_U = round_result(value, U, floor, None if rule else display)

    decision = None
    if limits and rule:
        decision = conformity.decide(shown_value, limits, rule, conformity.guard_band(rule, shown_U, reading, span))
    mpe = limits.mpe if limits else None

    return Point(
        value=value,
        u=u,
        dof=_finite(dof),
        k=k,
        coverage=shape,
        coverage_probability=probability,
        U=U,
        limited_by=limited_by,
        cmc=cmc or None,
        accredited=None if sheet.scope is None else accredited is not None,
        reported=Reported(
            value=printed(shown_value),
            U=printed(shown_U),
            k=f"{k:.2f}",
            mpe=None if mpe is None else printed(as_decimal(mpe)),
        ),
        mpe=mpe,
        limits=limits,
        decision=decision,
        conformance_probability=conformity.conformance_probability(value, U / k, limits) if limits else None,
        budget=[_budget_line(line, u) for line in lines],
        monte_carlo=simulated,
    )


def _simulated(sheet: Worksheet, model: Model, value: float, combined: Combined) -> Simulated:
    from labsys.metrology.monte_carlo.simulation import simulate

    request = sheet.monte_carlo or MonteCarlo()
    # No procedure makes more than two points of a row.
    check_work(request.trials * len(model.inputs) * max(1, 2 * len(getattr(sheet, "readings", None) or ())))
    probability = (sheet.coverage and sheet.coverage.probability) or PROBABILITY
    half_width = student_factor(combined.dof, probability) * combined.u
    return simulate(model, Gum(value, combined.u, half_width, probability), request)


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
    if count := sum(conformity.leaves_no_room(Decimal(p.reported.U), Limits(*p.limits)) for p in points if p.limits):
        yield warning(
            "uncertainty-exceeds-limit",
            _("The expanded uncertainty is as large as the permissible error, or larger, at {count} of the results."),
            count=count,
        )


def overall_decision(decisions: Iterable[Decision | None], findings: Iterable[Finding]) -> Decision | None:
    return None if any(finding.severity == "block" for finding in findings) else conformity.worst(decisions)


def _budget_line(line: Line, u: float) -> BudgetLine:
    contribution = line.contribution
    return BudgetLine(
        key=line.key,
        label=line.label,
        standard=line.standard,
        estimate=line.estimate,
        u=line.u,
        distribution=line.distribution,
        sensitivity=line.sensitivity,
        contribution=contribution,
        dof=_finite(line.dof),
        share=(contribution / u) ** 2 if u else 0.0,
        note=line.note,
    )


def _finite(dof: float) -> float | None:
    return None if dof == inf else dof
