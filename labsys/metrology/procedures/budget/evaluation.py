"""A model's worksheet, from its inputs to its result."""

from collections.abc import Iterator

from labsys.metrology.errors import WorksheetError
from labsys.metrology.field_standards import ambient_findings
from labsys.metrology.findings import Finding, block, in_order, incomplete, warning
from labsys.metrology.monte_carlo.model import MeasurementModel
from labsys.metrology.noise import exceeds, outside
from labsys.metrology.point import overall_decision, point_findings, rule_findings
from labsys.metrology.procedures.budget.measurement import Measurement, measure
from labsys.metrology.procedures.budget.observations import observe
from labsys.metrology.procedures.budget.points import finished
from labsys.metrology.procedures.budget.result import ModelResult
from labsys.metrology.procedures.budget.sections import ModelRow
from labsys.metrology.procedures.budget.typing_errors import Outcome, typing_findings
from labsys.metrology.procedures.budget.worksheet import ModelWorksheet
from labsys.metrology.progress import advance
from labsys.metrology.result import Summary
from labsys.metrology.text import _

HARMLESS_RISE = 1.05


def evaluate(sheet: ModelWorksheet) -> ModelResult:
    findings = list(_setup_findings(sheet))
    points, curved, by_row = [], False, {}
    for index, row, measured in _measurements(sheet, findings):
        points.append(finished(sheet, index, row, measured))
        by_row[index] = Outcome(points[-1], measured.model)
        fuller = measured.with_second_order
        curved = curved or fuller is None or exceeds(fuller, HARMLESS_RISE * measured.combined.u)
    if curved:
        template = _(
            "The model is not linear enough: second-order terms would change the uncertainty by over 5 %. "
            "Include them, or check the result by Monte Carlo."
        )
        findings.append(warning("second-order", template))
    findings += typing_findings(sheet, by_row)
    findings = in_order([*findings, *point_findings(points), *rule_findings(sheet, points)])
    summary = Summary(decision=overall_decision((point.decision for point in points), findings))
    return ModelResult(procedure=sheet.procedure, unit=sheet.unit, points=points, summary=summary, findings=findings)


def models(sheet: ModelWorksheet) -> Iterator[MeasurementModel]:
    return (measured.model for _index, _row, measured in _measurements(sheet, []))


def _measurements(
    sheet: ModelWorksheet, findings: list[Finding]
) -> Iterator[tuple[int | None, ModelRow | None, Measurement]]:
    """The rows that give a point. What is wrong with any row goes into `findings`."""
    rows: list[tuple[int | None, ModelRow | None]] = [(None, None)]
    if sheet.readings is not None:
        rows = list(enumerate(sheet.readings))
    lacking: list[list[str]] = []
    for index, row in rows:
        advance()
        observed = observe(sheet, index)
        findings += observed.findings
        if observed.lacking and not (sheet.before_adjustment and observed.complete):
            lacking.append(observed.lacking)
        if not observed.complete:
            continue
        try:
            yield index, row, measure(sheet, observed)
        except WorksheetError as error:
            if row is None:
                raise
            template = _("The model gives no result at {nominal}: {why}")
            why = error.problems[0].message
            findings.append(block("model-undefined", template, [f"readings.{index}"], nominal=row.nominal, why=why))
    if lacking:
        names = ", ".join(dict.fromkeys(name for each in lacking for name in each))
        template = _("Values are missing at {count} of the points: {names}.")
        findings.append(incomplete(template, count=len(lacking), names=names))


def _setup_findings(sheet: ModelWorksheet) -> Iterator[Finding]:
    if sheet.readings == []:
        yield incomplete(_("There are no points yet."))
    for a, b, r in sheet.correlations:
        if r and any(sheet.inputs[name].dof or sheet.inputs[name].readings is not None for name in (a, b)):
            template = _(
                "{a} and {b} are correlated, and rest on few readings. The effective degrees of freedom assume that "
                "they are not, so k may be too small. If they were read together, say so instead."
            )
            yield warning("correlated-degrees", template, a=a, b=b)
    used, roles = sheet.formula.inputs, {standard.role for standard in sheet.standards}
    for name, each in sheet.inputs.items():
        if each.standard and each.standard not in roles:
            yield incomplete(
                _("No standard is chosen for {name}."), [f"inputs.{name}.standard"], name=each.label or name
            )
        if name not in used:
            yield warning("unused-input", _("The model does not use {name}, so it adds nothing."), name=name)
    yield from _standard_findings(sheet)
    ends = sheet.instrument.range
    for index, row in enumerate(sheet.readings or []):
        if ends and outside(row.nominal, *ends):
            template = _("The point {nominal} lies outside the instrument's range.")
            yield warning("point-out-of-range", template, [f"readings.{index}.nominal"], nominal=row.nominal)


def _standard_findings(sheet: ModelWorksheet) -> Iterator[Finding]:
    first_roles: dict[str, str] = {}
    for index, standard in enumerate(sheet.standards):
        if standard.name and first_roles.setdefault(standard.name, standard.role) != standard.role:
            template = _("{name} serves two inputs, and the budget takes its errors in them as independent.")
            yield warning("standard-used-twice", template, name=standard.name)
        if standard.channel_errors and not standard.on_channel(standard.channel or ""):
            if standard.channel and standard.errors:
                template = _("{standard} lists no channel “{channel}”, so it is corrected by its common errors.")
                yield warning("channel-common-errors", template, standard=standard.title, channel=standard.channel)
            else:
                template = _("Name the channel of {standard} that was read: one of {channels}.")
                channels, cells = ", ".join(standard.channel_errors), [f"standards.{index}.channel"]
                yield block("channel-unknown", template, cells, standard=standard.title, channels=channels)
    if rated := [standard for standard in sheet.standards if standard.is_rated]:
        yield from ambient_findings(sheet.conditions, rated)
