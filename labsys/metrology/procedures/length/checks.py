"""What is lacking from a worksheet, or looks wrong in it."""

from collections.abc import Iterator, Sequence

from labsys.metrology.conformity import Decision
from labsys.metrology.findings import Finding, block, departure, incomplete, omission, warning
from labsys.metrology.noise import outside
from labsys.metrology.procedures.length.points import Measured
from labsys.metrology.procedures.length.sheets import LineScaleWorksheet
from labsys.metrology.procedures.length.temperature import measured
from labsys.metrology.procedures.length.worksheet import LengthWorksheet
from labsys.metrology.text import _
from labsys.metrology.units import symbol

MAX_NAMED = 8


def listing(nominals: Sequence[float]) -> str:
    shown = [f"{nominal:.10g}" for nominal in dict.fromkeys(nominals)]
    return "; ".join(shown[:MAX_NAMED]) + ("; …" if len(shown) > MAX_NAMED else "")


def completeness_findings(sheet: LengthWorksheet, done: Sequence[Measured]) -> Iterator[Finding]:
    wanted = 1 if sheet.before_adjustment else sheet.method.repeats or 1
    short = {
        f"readings.{index}.values": row.nominal
        for index, row in enumerate(sheet.readings)
        if not row.values or any(series and series.n < wanted for series in (row.values, row.second_values))
    }
    if not sheet.readings:
        yield incomplete(_("There are no points."))
    if short:
        template = _("Readings are missing at {points} {unit}.")
        yield incomplete(template, short, points=listing(list(short.values())), unit=symbol(sheet.unit))
    for index, row in enumerate(sheet.readings):
        if row.possible_sizes:
            template = _(
                "The sizes of {nominal} {unit} have different limits. Start each point's name with one of these, "
                "and add any place after a comma: {names}."
            )
            facts = {"unit": symbol(sheet.unit), "names": "; ".join(row.possible_sizes)}
            yield block("size-unknown", template, [f"readings.{index}.label"], nominal=row.nominal, **facts)
    excuse = sheet.influences.get("reference_uncertainty")
    if excuse and excuse.is_stated and not any(standard.role == "reference" for standard in sheet.standards):
        yield incomplete(_("No reference standard is chosen."), ["standards"])
    conditions = sheet.conditions
    if (conditions.item_temperature is None) != (conditions.standard_temperature is None):
        yield incomplete(_("To correct to 20 °C, give the temperatures of both item and standard."), ["conditions"])
    elif measured(sheet) and any(each.row.nominal and each.point.temperature_correction is None for each in done):
        yield incomplete(_("To correct to 20 °C, give the expansion of both item and standard."), ["instrument"])


def range_findings(sheet: LengthWorksheet, done: Sequence[Measured]) -> Iterator[Finding]:
    ends = sheet.instrument.range
    if ends and (beyond := [each for each in done if outside(each.row.nominal, min(0.0, ends[0]), ends[1])]):
        template = _("The instrument's range does not reach {points} {unit}.")
        yield warning("outside-range", template, _nominal_cells(beyond), **where(sheet, beyond))


def limit_findings(sheet: LengthWorksheet, done: Sequence[Measured], hysteresis: Decision | None) -> Iterator[Finding]:
    """Names the points that a verdict on the whole leaves out."""
    some_limited = any(each.point.limits for each in done)
    unjudged = [each for each in done if not (each.point.limits or each.row.possible_sizes)]
    if sheet.decision_rule and unjudged and (some_limited or hysteresis):
        template = _("There is no limit at {points} {unit}, so the statement of conformity leaves that out.")
        finding = departure if some_limited else omission
        yield finding("limit-missing", template, _nominal_cells(unjudged), **where(sheet, unjudged))


def tension_findings(sheet: LengthWorksheet) -> Iterator[Finding]:
    if isinstance(sheet, LineScaleWorksheet) and sheet.is_under_tension and sheet.conditions.tension_force is None:
        yield omission("tension-missing", _("The tape's tension force is not recorded."), ["conditions.tension_force"])


def where(sheet: LengthWorksheet, found: Sequence[Measured]) -> dict[str, str]:
    """The parameters by which a finding names some points."""
    return {"points": listing([each.row.nominal for each in found]), "unit": symbol(sheet.unit)}


def _nominal_cells(found: Sequence[Measured]) -> list[str]:
    return [f"readings.{each.point.row}.nominal" for each in found]
