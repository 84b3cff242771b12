"""A piston gauge's worksheet, from loads to pressures."""

from collections.abc import Iterator

from labsys.metrology.findings import Finding, in_order, incomplete, warning
from labsys.metrology.point import finish, point_findings
from labsys.metrology.procedures.piston_gauge import conditions, preset, slips
from labsys.metrology.procedures.piston_gauge.balance import CONVENTIONAL_DENSITY, Balance, Floating
from labsys.metrology.procedures.piston_gauge.budget import PPM, Budget, budget_of
from labsys.metrology.procedures.piston_gauge.choosing import choose
from labsys.metrology.procedures.piston_gauge.result import (
    PistonPoint,
    PistonReported,
    PistonReportedSummary,
    PistonResult,
    PistonSummary,
    PistonUncertainty,
)
from labsys.metrology.procedures.piston_gauge.worksheet import Mass, PistonRow, PistonWorksheet, Weight
from labsys.metrology.rounding import printed, round_result, round_to
from labsys.metrology.text import _
from labsys.metrology.units import convert, symbol

OUT_OF_REACH = 0.01  # of the wanted pressure


def evaluate(sheet: PistonWorksheet) -> PistonResult:
    findings = list(conditions.missing_conditions(sheet))
    points: list[PistonPoint] = []
    summary = PistonSummary(decision=None, uncertainty=None, air_density=None, reported=None)
    if not findings:
        balance = Balance(sheet)
        masses = [_masses(balance, row) for row in sheet.readings]
        loads = {index: balance.under(each) for index, each in enumerate(masses) if each}
        budget = budget_of(balance, list(loads.values()))
        points = [_point(balance, budget, index, load) for index, load in loads.items()]
        summary = _summary(balance, budget)
        findings += conditions.missing_rows(sheet, budget.missing)
        findings += preset.overloads(sheet.instrument, {f"readings.{i}": load.mass for i, load in loads.items()})
        if not masses or not all(masses):
            empty = [f"readings.{index}" for index, each in enumerate(masses) if not each]
            findings.append(incomplete(_("A load is missing."), empty or ["readings"]))
    findings += [*preset.other_piston(sheet.instrument), *point_findings(points), *_out_of_reach(sheet, points)]
    findings += _slips(sheet)
    findings = in_order([*findings, *conditions.room_warnings(sheet), *conditions.piston_warnings(sheet)])
    return PistonResult(procedure=sheet.procedure, unit=sheet.unit, points=points, summary=summary, findings=findings)


def _masses(balance: Balance, row: PistonRow) -> list[Mass]:
    if row.wanted is not None:
        return [*choose(balance, balance.sheet.pascals(row.wanted))]
    return [*balance.instrument.loaded(row.load), *row.masses]


def _point(balance: Balance, budget: Budget, index: int, load: Floating) -> PistonPoint:
    sheet = balance.sheet
    pressure, wanted = convert(load.pressure, "Pa", sheet.unit), sheet.readings[index].wanted
    cmc = sheet.cmc.at(pressure, 0.0) if sheet.cmc else 0.0
    point = finish(sheet, pressure, list(budget.lines(pressure)), cmc=cmc, reading=pressure)
    trim = None
    if wanted is not None:
        lacking = balance.force_for(sheet.pascals(wanted)) + balance.tension - load.force
        trim = lacking / balance.force(Mass(mass=1.0, density=CONVENTIONAL_DENSITY))
    reported = PistonReported(
        **vars(point.reported),
        mass=printed(round_to(load.mass, -6)),
        trim=None if trim is None else printed(round_to(1000 * trim, -3)),
    )
    return PistonPoint(
        **vars(point) | {"reported": reported},
        row=index,
        load=[piece.name for piece in load.masses if isinstance(piece, Weight)],
        mass=load.mass,
        force=load.force,
        area=load.area,
        head=convert(load.head, "Pa", sheet.unit),
        trim=trim,
    )


def _summary(balance: Balance, budget: Budget) -> PistonSummary:
    relative, absolute = 2 * budget.relative, 2 * budget.absolute
    ppm, fixed = (printed(round_result(0.0, term)[1]) for term in (relative / PPM, absolute))
    return PistonSummary(
        decision=None,
        uncertainty=PistonUncertainty(of_reading=relative, absolute=absolute),
        air_density=balance.air_density,
        reported=PistonReportedSummary(ppm=ppm, absolute=fixed),
    )


def _slips(sheet: PistonWorksheet) -> Iterator[Finding]:
    noted = sheet.conditions
    yield from slips.head_slips(noted.medium, noted.height, noted.gravity)
    if noted.barometric_pressure is not None and not sheet.in_vacuum:
        yield from slips.air_slips(sheet.pascals(noted.barometric_pressure) / 1000)


def _out_of_reach(sheet: PistonWorksheet, points: list[PistonPoint]) -> Iterator[Finding]:
    for point in points:
        wanted = sheet.readings[point.row].wanted
        if wanted is not None and abs(point.value - wanted) > OUT_OF_REACH * abs(wanted):
            yield warning(
                "pressure-out-of-reach",
                _("No load of this set comes within 1 % of {wanted} {unit}. The nearest is given."),
                [f"readings.{point.row}.wanted"],
                wanted=wanted,
                unit=symbol(sheet.unit),
            )
