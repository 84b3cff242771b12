"""A pressure gauge's worksheet, from readings to result."""

from collections.abc import Iterable
from decimal import Decimal

from labsys.metrology.conformity import Decision, at_most, worst
from labsys.metrology.findings import Finding, in_order
from labsys.metrology.point import overall_decision, point_findings
from labsys.metrology.procedures.pressure_gauge.checks import check_findings, leak_rate, pointer_decision, zero_decision
from labsys.metrology.procedures.pressure_gauge.completeness import completeness_findings
from labsys.metrology.procedures.pressure_gauge.medium import medium_findings
from labsys.metrology.procedures.pressure_gauge.pistons import Pistons
from labsys.metrology.procedures.pressure_gauge.points import row_points
from labsys.metrology.procedures.pressure_gauge.readings import read_rows
from labsys.metrology.procedures.pressure_gauge.result import (
    GaugePoint,
    GaugeReportedSummary,
    GaugeResult,
    GaugeSummary,
)
from labsys.metrology.procedures.pressure_gauge.room import room_findings
from labsys.metrology.procedures.pressure_gauge.scatter import Scatter
from labsys.metrology.procedures.pressure_gauge.setup import setup_findings
from labsys.metrology.procedures.pressure_gauge.typing_errors import typing_findings
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet
from labsys.metrology.rounding import EXACT, printed, round_result


def evaluate(sheet: GaugeWorksheet) -> GaugeResult:
    pistons = Pistons(sheet)
    rows = read_rows(sheet, pistons)
    scatter = Scatter(sheet, rows)
    points = [point for row in rows for point in row_points(sheet, row, scatter)]
    findings = [
        *pistons.findings,
        *pistons.mismatches(),
        *completeness_findings(sheet, rows),
        *typing_findings(sheet, rows),
        *setup_findings(sheet, rows),
        *medium_findings(sheet),
        *room_findings(sheet, rows),
        *check_findings(sheet),
        *point_findings(points),
    ]
    findings = in_order(findings)
    summary = _summary(sheet, points, findings)
    return GaugeResult(procedure=sheet.procedure, unit=sheet.unit, points=points, summary=summary, findings=findings)


def _summary(sheet: GaugeWorksheet, points: list[GaugePoint], findings: list[Finding]) -> GaugeSummary:
    requirements, leak = _requirements(sheet, points), leak_rate(sheet.checks)
    shown = [point.reported for point in points]
    return GaugeSummary(
        decision=overall_decision([*requirements.values(), *(point.decision for point in points)], findings),
        **requirements,
        max_error=max([abs(point.value) for point in points], default=None),
        max_hysteresis=max((point.hysteresis for point in points if point.hysteresis is not None), default=None),
        max_U=max((point.U for point in points), default=None),
        max_error_plus_U=max((abs(point.value) + point.U for point in points), default=None),
        reported=GaugeReportedSummary(
            max_error=_largest(Decimal(figures.value) for figures in shown),
            max_error_percent=_largest(Decimal(figures.value_percent) for figures in shown),
            max_hysteresis=_largest(Decimal(figures.hysteresis) for figures in shown if figures.hysteresis),
            max_U=_largest(Decimal(figures.U) for figures in shown),
            max_error_plus_U=_largest(EXACT.add(Decimal(f.value).copy_abs(), Decimal(f.U)) for f in shown),
            leak_rate=None if leak is None else printed(round_result(0.0, leak)[1]),
        ),
    )


def _requirements(sheet: GaugeWorksheet, points: list[GaugePoint]) -> dict[str, Decision | None]:
    """What fails the gauge whatever its points say. None has a guard band, and none is judged unless they are."""
    judged = [point for point in points if point.decision]
    return {
        "hysteresis_decision": worst(_within(point.reported.hysteresis, point.mpe) for point in judged),
        "direction_decision": worst(_within(point.reported.direction_error, point.mpe) for point in judged),
        "zero_decision": zero_decision(sheet) if judged else None,
        "pointer_decision": pointer_decision(sheet) if judged else None,
    }


def _within(shown: str | None, limit: float | None) -> Decision | None:
    return None if shown is None or limit is None else at_most(shown.removeprefix("-"), limit)


def _largest(figures: Iterable[Decimal]) -> str | None:
    largest = max(map(Decimal.copy_abs, figures), default=None)
    return None if largest is None else printed(largest)
