"""A chamber's worksheet, from readings to result."""

from labsys.metrology.findings import in_order, incomplete
from labsys.metrology.point import overall_decision, point_findings, rule_findings
from labsys.metrology.procedures.chamber import checks, extent, plausibility
from labsys.metrology.procedures.chamber.moisture import survey_humidity
from labsys.metrology.procedures.chamber.points import point_of
from labsys.metrology.procedures.chamber.result import ChamberResult, ChamberSummary
from labsys.metrology.procedures.chamber.standards import room_findings
from labsys.metrology.procedures.chamber.temperature import stations_of, survey_temperature
from labsys.metrology.procedures.chamber.worksheet import ChamberWorksheet
from labsys.metrology.text import _


def evaluate(sheet: ChamberWorksheet) -> ChamberResult:
    findings = [
        *checks.method_findings(sheet),
        *room_findings(sheet.conditions, sheet.instrument, [*sheet.standards]),
        *checks.standard_findings(sheet),
    ]
    points = []
    for index, row in enumerate(sheet.readings):
        if row.setpoint.temperature is None:
            findings.append(incomplete(_("Row {number} lacks its set temperature."), number=index + 1))
            continue
        stations = stations_of(sheet, index, findings)
        findings += checks.row_findings(sheet, index, list(stations))
        findings += extent.corner_findings(sheet, index, stations)
        findings += plausibility.slip_findings(sheet, index, stations)
        for surveyor in (survey_temperature, survey_humidity):
            if survey := surveyor(sheet, index, stations, findings):
                points.append(point_of(sheet, survey))
                findings += checks.survey_findings(sheet, survey)
                findings += plausibility.level_findings(sheet, survey)

    levels = extent.Levels.of(sheet, points)
    if not sheet.before_adjustment:
        findings += extent.set_point_findings(levels)
    further = [each for point in points for each in (point.tolerance_decision, point.fluctuation_decision)]
    findings = in_order([*findings, *point_findings(points), *rule_findings(sheet, points, *further)])

    display = overall_decision((point.decision for point in points), findings)
    tolerance = overall_decision((point.tolerance_decision for point in points), findings)
    fluctuation = overall_decision((point.fluctuation_decision for point in points), findings)
    summary = ChamberSummary(
        decision=overall_decision([display, tolerance, fluctuation], findings),
        display_decision=display,
        tolerance_decision=tolerance,
        fluctuation_decision=fluctuation,
        single_point=bool(points) and len({row.setpoint for row in sheet.readings}) == 1,
        single_levels=levels.reported,
        holds_for=sheet.method.kind and ("places" if sheet.method.kind == "C" else "working-space"),
    )
    return ChamberResult(procedure=sheet.procedure, unit=sheet.unit, points=points, summary=summary, findings=findings)
