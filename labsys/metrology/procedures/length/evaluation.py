"""A length worksheet, from readings to result."""

from collections.abc import Sequence
from decimal import Decimal

from labsys.metrology.findings import in_order
from labsys.metrology.point import overall_decision, point_findings, rule_findings
from labsys.metrology.procedures.length.checks import (
    completeness_findings,
    limit_findings,
    range_findings,
    tension_findings,
)
from labsys.metrology.procedures.length.gauge_blocks import set_findings, set_summary
from labsys.metrology.procedures.length.hysteresis import add_hysteresis, hysteresis_decision, hysteresis_findings
from labsys.metrology.procedures.length.influences import Ledger
from labsys.metrology.procedures.length.points import measure, pooled
from labsys.metrology.procedures.length.references import References
from labsys.metrology.procedures.length.result import LengthPoint, LengthReportedSummary, LengthResult, LengthSummary
from labsys.metrology.procedures.length.sheets import GaugeBlockWorksheet
from labsys.metrology.procedures.length.slips import slip_findings
from labsys.metrology.procedures.length.worksheet import LengthWorksheet
from labsys.metrology.rounding import EXACT, printed


def evaluate(sheet: LengthWorksheet) -> LengthResult:
    given = {key: influence for key, influence in sheet.influences.items() if influence}
    ledger = Ledger(sheet.excused | given, sheet.unit, sheet.instrument.span)
    for key in sheet.listed:  # so that a missing one is named before there is any reading
        ledger.line(key, 0.0)
    references, done = References(sheet), []
    for index, row in enumerate(sheet.readings):
        stack, series = references.stack(index, row), pooled(row.values, row.second_values)
        if stack is not None and series:
            done.append(measure(sheet, index, series, stack, references, ledger))
    points = [each.point for each in done]
    add_hysteresis(points)
    hysteresis = hysteresis_decision(sheet, points)

    findings = [
        *references.findings,
        *ledger.findings(),
        *completeness_findings(sheet, done),
        *slip_findings(sheet, done),
        *range_findings(sheet, done),
        *limit_findings(sheet, done, hysteresis),
        *tension_findings(sheet),
        *hysteresis_findings(sheet),
        *point_findings(points),
        *rule_findings(sheet, points, hysteresis),
    ]
    of_set = {}
    if isinstance(sheet, GaugeBlockWorksheet):
        of_set = set_summary(sheet, done)
        findings += set_findings(sheet, done, of_set.get("order"))
    findings = in_order(findings)
    summary = LengthSummary(
        decision=overall_decision([hysteresis, *(point.decision for point in points)], findings),
        measurand="deviation" if sheet.is_measure else "error",
        hysteresis_decision=hysteresis,
        reported=_extremes(points),
        **of_set,
    )
    return LengthResult(
        procedure=sheet.procedure,
        unit=sheet.result_unit,
        nominal_unit=sheet.unit,
        points=points,
        summary=summary,
        findings=findings,
    )


def _extremes(points: Sequence[LengthPoint]) -> LengthReportedSummary:
    values = [Decimal(point.reported.value) for point in points]
    loops = [Decimal(point.reported.hysteresis) for point in points if point.reported.hysteresis]
    return LengthReportedSummary(
        max_error=printed(max(value.copy_abs() for value in values)) if values else None,
        error_span=printed(EXACT.subtract(max(values), min(values))) if values else None,
        max_hysteresis=printed(max(loops)) if loops else None,
    )
