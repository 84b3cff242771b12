"""A chamber's display against a simulated signal."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Literal

from labsys.metrology.budget import UncertaintyLine, bounded, combine
from labsys.metrology.conformity import Decision, Limits, decide, worst
from labsys.metrology.findings import Finding, block, departure, in_order, incomplete, warning
from labsys.metrology.noise import as_decimal, exceeds
from labsys.metrology.point import finish, overall_decision, point_findings, rule_findings
from labsys.metrology.procedures.chamber.checks import COARSEST_DIGIT
from labsys.metrology.procedures.chamber.plausibility import NEAR_DIGITS, NEAR_SET_POINT, slips
from labsys.metrology.procedures.chamber.points import display_lines
from labsys.metrology.procedures.chamber.result import (
    SimulationPoint,
    SimulationReported,
    SimulationResult,
    SimulationSummary,
)
from labsys.metrology.procedures.chamber.series import ObservedSeries
from labsys.metrology.procedures.chamber.signals import SimulationWorksheet
from labsys.metrology.procedures.chamber.standards import ambiguous, room_findings, serving
from labsys.metrology.procedures.chamber.worksheet import Quantity
from labsys.metrology.result import Point
from labsys.metrology.rounding import place_of, printed, round_to
from labsys.metrology.text import _, figure
from labsys.metrology.worksheet import DecisionRule

ERROR_PLUS_U = DecisionRule(kind="guard-band")
# An error of so many times the limit is more likely a slip.
GROSS_LIMITS = 3
DIRECTIONS: tuple[Literal["up", "down"], ...] = ("up", "down")


def evaluate(sheet: SimulationWorksheet) -> SimulationResult:
    findings = [*_setup_findings(sheet), *room_findings(sheet.conditions, sheet.instrument, [*sheet.standards])]
    points = []
    for index, row in enumerate(sheet.readings):
        if row.nominal is None:
            findings.append(incomplete(_("Row {number} lacks its nominal value."), number=index + 1))
        elif sheet.simulator_fits:
            points += _points(sheet, index, row.nominal, findings)
    steps = sorted({*sheet.instrument.range, *(point.nominal for point in points)})
    ends_missed = not {*sheet.instrument.range} <= {point.nominal for point in points}
    gaps = any(exceeds(high - low, sheet.instrument.span / 4) for low, high in pairwise(steps))
    if points and (ends_missed or gaps) and not sheet.before_adjustment and all(row.up for row in sheet.readings):
        findings.append(departure("too-few-points", _("The steps do not cover the range in quarters of its span.")))
    findings = in_order([*findings, *point_findings(points), *rule_findings(sheet, points)])
    summary = SimulationSummary(
        decision=overall_decision((point.decision for point in points), findings),
        error_plus_U_decision=overall_decision(map(_error_plus_U, points), findings),
    )
    return SimulationResult(
        procedure=sheet.procedure,
        unit=sheet.unit,
        signal_unit=sheet.signal_unit,
        points=points,
        summary=summary,
        findings=findings,
    )


def _setup_findings(sheet: SimulationWorksheet) -> Iterator[Finding]:
    if not sheet.standards:
        yield incomplete(_("Choose one simulator."), ["standards"])
    if len({each.unit or sheet.unit for each in sheet.standards}) > 1:
        yield incomplete(_("The simulators must all be calibrated in the same unit."), ["standards"])
    if not sheet.simulator_fits:
        template = _("The simulator is calibrated in {unit}, which does not suit the display's input.")
        yield block("standard-unsuitable", template, ["standards"], unit=sheet.signal_unit)
    if sheet.instrument.resolution is None:
        yield incomplete(_("Give the resolution of the display."), ["instrument.resolution"])
    if not sheet.readings:
        yield incomplete(_("There are no readings yet."))
    method, thermocouple = sheet.method, sheet.instrument.signal.thermocouple
    if thermocouple and sheet.signal_unit != sheet.unit:
        if method.junction_half_width is None:
            template = _("The budget lacks the reference junction: say how well its temperature is known.")
            yield warning("junction-not-stated", template, ["method.junction_half_width"])
    elif method.junction_temperature or (method.junction_half_width and not thermocouple):
        template = _("The reference junction's temperature is not used: no thermocouple's voltage is set.")
        yield warning("junction-not-used", template, ["method.junction_temperature"])


def _points(sheet: SimulationWorksheet, index: int, nominal: float, findings: list[Finding]) -> list[SimulationPoint]:
    row, display = sheet.readings[index], sheet.instrument
    true, lines = _simulated(sheet, index, nominal, findings) if sheet.can_simulate(nominal) else (None, [])
    if true is None:
        template = _("At {nominal}, the signal is outside the sensor's standard table.")
        findings.append(block("signal-out-of-range", template, [f"readings.{index}.nominal"], nominal=nominal))
        return []
    if ObservedSeries.of(row.up) is None:
        findings.append(incomplete(_("The reading on the way up is missing at {nominal}."), nominal=nominal))
    points = []
    for direction in DIRECTIONS:
        if (observed := ObservedSeries.of(getattr(row, direction))) is None:
            continue
        findings += _slip_findings(sheet, index, direction, observed, true)
        point = finish(
            sheet,
            observed.mean - true,
            [*display_lines(observed, display.resolution), *lines],
            limits=Limits.within(display.mpe.at(nominal, display.span)) if display.mpe else None,
            cmc=sheet.cmc.at(nominal, display.span) if sheet.cmc else 0.0,
            reading=nominal,
            span=display.span,
            display=display.resolution,
            dominant_rectangles=False,
        )
        last = place_of(Decimal(point.reported.value))
        reported = SimulationReported(
            **point.reported.model_dump(),
            nominal=printed(as_decimal(nominal)),
            signal=sheet.setting(nominal) if row.signal is None else printed(as_decimal(row.signal)),
            reference=printed(round_to(true, last)),
            indication=printed(round_to(observed.mean, last)),
        )
        own = {"reported": reported, "decision": worst([point.decision, _error_plus_U(point)])}
        points.append(SimulationPoint(**{**dict(point), **own}, row=index, nominal=nominal, direction=direction))
    return points


def _slip_findings(
    sheet: SimulationWorksheet, index: int, direction: str, observed: ObservedSeries, true: float
) -> Iterator[Finding]:
    """Warns of readings far from the others of their series, or far from the simulated value."""
    display = sheet.instrument
    quantity: Quantity = "temperature" if sheet.unit == "degC" else "humidity"
    limit = display.mpe.at(true, display.span) if display.mpe else 0.0
    reach = max(NEAR_SET_POINT[quantity], NEAR_DIGITS * (display.resolution or 0), GROSS_LIMITS * limit)
    values = [observed.mean] if observed.values is None else observed.values.tolist()
    far = {n: value for n, value in enumerate(values) if exceeds(abs(value - true), reach)}
    if found := far or slips(observed, quantity, display.resolution, true):
        template = _("At {nominal}, the reading {value} is far from what is expected. Look for a slip.")
        cells = [f"readings.{index}.{direction}.{n}" for n in found]
        nominal, value = sheet.readings[index].nominal or 0.0, next(iter(found.values()))
        yield warning("suspect-reading", template, cells, nominal=nominal, value=value)


def _simulated(
    sheet: SimulationWorksheet, index: int, nominal: float, findings: list[Finding]
) -> tuple[float | None, list[UncertaintyLine]]:
    """The value that the corrected signal stands for, and the lines of the simulator and its connection."""
    setting, cell = sheet.readings[index].signal, f"readings.{index}.signal"
    signal = sheet.signal_at(nominal) if setting is None else setting
    slope, lines, display, method = sheet.slope_at(nominal), [], sheet.instrument, sheet.method
    what = f"{figure(signal, 6)} {sheet.signal_unit}"
    offered = [each for each in sheet.standards if (each.unit or sheet.unit) == sheet.signal_unit]
    if len(chosen := serving(offered, sheet.signal_unit, [signal])) > 1:
        findings.append(ambiguous(chosen, what, cell))
    for simulator in chosen[:1]:
        findings += simulator.range_findings([signal], what, [cell])
        digit = simulator.resolution.absolute if simulator.resolution else 0.0
        if sheet.signal_unit == sheet.unit and exceeds(digit, COARSEST_DIGIT):
            template = _("{standard} resolves worse than 0.1.")
            findings.append(departure("standard-resolution", template, standard=simulator.title))
        lines = simulator.budget(signal, sheet.conditions, -1 / slope)
        signal -= simulator.error(signal, sheet.signal_unit)
        if display.mpe and exceeds(2 * combine(lines).u, display.mpe.at(nominal, display.span) / 3):
            findings.append(
                departure("standard-too-coarse", _("The simulator's uncertainty is over a third of the limit."))
            )
    if display.signal.thermocouple and method.junction_half_width is not None:
        ratio = sheet.slope_at(method.junction_temperature) / slope
        lines.append(bounded("junction", _("Reference junction"), method.junction_half_width, sensitivity=ratio))
    if method.leads_half_width is not None:
        lines.append(bounded("leads", _("Connecting leads"), method.leads_half_width))
    return sheet.value_of(signal, nominal), lines


def _error_plus_U(point: Point) -> Decision | None:
    """The method's own rule, which holds whatever rule was agreed."""
    if point.decision is None or point.limits is None:
        return None
    return decide(Decimal(point.reported.value), Limits(*point.limits), ERROR_PLUS_U, Decimal(point.reported.U))
