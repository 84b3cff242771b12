"""The checks before measuring: their findings, and the verdicts on the zero and the pointer."""

from collections.abc import Iterator

from labsys.metrology.conformity import Decision
from labsys.metrology.findings import Finding, block, departure, incomplete, omission, warning
from labsys.metrology.noise import exceeds, outside
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeChecks, GaugeWorksheet, PointerChecks
from labsys.metrology.text import _, figure
from labsys.metrology.units import symbol

TILT = 3  # degrees
OVERLAP = (10, 90)  # % of the smallest marks
VIBRATION = 0.1  # divisions
LEAK_READINGS = 4
LEAK_MINUTES = 6

POINTER = ("pointer_smooth", "pointer_overlap", "pointer_vibration")
UNRECORDED = {
    "conditions.soak_hours": _("The gauge's time in the room before measuring was not recorded."),
    "checks.preloads": _("The preloading was not recorded."),
    "checks.zero": _("The zero check was not recorded."),
    "checks.pointer_smooth": _("The check of the pointer's travel was not recorded."),
    "checks.pointer_overlap": _("The check of the pointer's overlap was not recorded."),
    "checks.pointer_vibration": _("The check of the pointer's vibration was not recorded."),
}


def check_findings(sheet: GaugeWorksheet) -> Iterator[Finding]:
    checks, sequence = sheet.checks, sheet.sequence
    if (
        sequence
        and checks.preloads is not None
        and checks.preloads < (needed := sequence.preloads(sheet.instrument.grade))
    ):
        yield departure(
            "too-few-preloads",
            _("Preloads before measuring: {count} of the {needed} that the sequence needs."),
            ["checks.preloads"],
            count=checks.preloads,
            needed=needed,
        )
    if checks.tilt is not None and exceeds(abs(checks.tilt), TILT):
        yield departure(
            "dial-tilted",
            _("The dial was {tilt}° from its working position, where the method allows {allowed}°."),
            ["checks.tilt"],
            tilt=abs(checks.tilt),
            allowed=TILT,
        )
    yield from _zero(sheet)
    yield from _pointer(sheet)
    if not (checks.confirmed or sheet.before_adjustment):
        yield from _unrecorded(sheet)
    if readings := [reading for reading in checks.leak if reading is not None]:
        yield from _leak(sheet, readings)


def zero_decision(sheet: GaugeWorksheet) -> Decision | None:
    checked = _in_force(sheet).zero is not None or (sheet.checks.confirmed and sheet.instrument.has_zero)
    return _decision(_zero(sheet)) if checked else None


def pointer_decision(sheet: GaugeWorksheet) -> Decision | None:
    checks = _in_force(sheet)
    checked = sheet.checks.confirmed or any(getattr(checks, name) is not None for name in POINTER)
    return _decision(_pointer(sheet)) if checked else None


def _decision(faults: Iterator[Finding]) -> Decision:
    return "fail" if next(faults, None) else "pass"


def _repeated(sheet: GaugeWorksheet) -> dict[str, float | bool]:
    return {} if sheet.before_adjustment else sheet.checks.after_adjustment.model_dump(exclude_none=True)


def _in_force(sheet: GaugeWorksheet) -> PointerChecks:
    """Returns the checks that count. One that was not repeated after an adjustment stands as it was found."""
    return sheet.checks.model_copy(update=_repeated(sheet))


def _cells(sheet: GaugeWorksheet, name: str) -> list[str]:
    return [f"checks.after_adjustment.{name}" if name in _repeated(sheet) else f"checks.{name}"]


def _unrecorded(sheet: GaugeWorksheet) -> Iterator[Finding]:
    checks = _in_force(sheet)
    records = {"conditions.soak_hours": sheet.conditions.soak_hours, "checks.preloads": sheet.checks.preloads}
    if sheet.instrument.has_zero:
        records["checks.zero"] = checks.zero
    records |= {f"checks.{name}": getattr(checks, name) for name in POINTER}
    missing = [path for path, record in records.items() if record is None]
    if len(missing) == len(records):
        template = _("The soak, the preloading and the checks of zero and pointer were not recorded.")
        yield omission("checks-missing", template, missing)
    else:
        yield from (omission("checks-missing", UNRECORDED[path], [path]) for path in missing)


def _zero(sheet: GaugeWorksheet) -> Iterator[Finding]:
    zero, limit, unit = _in_force(sheet).zero, sheet.instrument.limit(0.0), symbol(sheet.unit)
    if zero is None:
        return
    if sheet.instrument.pointer_stop:
        if zero not in (0, sheet.instrument.range[0]):
            yield warning(
                "zero-check",
                _("At zero pressure the pointer shows {zero} {unit} and does not rest on its stop."),
                _cells(sheet, "zero"),
                zero=zero,
                unit=unit,
            )
    elif limit is not None and exceeds(abs(zero), limit):
        yield warning(
            "zero-check",
            _("At zero pressure the gauge shows {zero} {unit}, more than its permissible error of {limit} {unit}."),
            _cells(sheet, "zero"),
            zero=zero,
            limit=figure(limit, 6),
            unit=unit,
        )


def _pointer(sheet: GaugeWorksheet) -> Iterator[Finding]:
    checks = _in_force(sheet)
    if checks.pointer_smooth is False:
        yield warning("pointer-travel", _("The pointer does not travel smoothly."), _cells(sheet, "pointer_smooth"))
    if checks.pointer_overlap is not None and outside(checks.pointer_overlap, *OVERLAP):
        yield warning(
            "pointer-overlap",
            _("The pointer's overlap with the smallest marks is {overlap} %, outside {low} to {high} %."),
            _cells(sheet, "pointer_overlap"),
            overlap=checks.pointer_overlap,
            low=OVERLAP[0],
            high=OVERLAP[1],
        )
    if checks.pointer_vibration is not None and exceeds(checks.pointer_vibration, VIBRATION):
        yield warning(
            "pointer-vibration",
            _("The pointer's vibration, in divisions, is {vibration}, where {allowed} is allowed."),
            _cells(sheet, "pointer_vibration"),
            vibration=checks.pointer_vibration,
            allowed=VIBRATION,
        )


def leak_rate(checks: GaugeChecks) -> float | None:
    """Returns a minute's change, from the first reading to the last. Below ambient, a leak is a rise."""
    readings = [reading for reading in checks.leak if reading is not None]
    return abs(readings[0] - readings[-1]) / LEAK_MINUTES if len(readings) == LEAK_READINGS else None


def _leak(sheet: GaugeWorksheet, readings: list[float]) -> Iterator[Finding]:
    if len(readings) < LEAK_READINGS:
        yield incomplete(
            _("Readings in the leak test: {found} of the {needed} needed."),
            ["checks.leak"],
            found=len(readings),
            needed=LEAK_READINGS,
        )
        return
    rate, limit = leak_rate(sheet.checks) or 0.0, sheet.instrument.limit(readings[0])
    if limit is None:
        yield warning(
            "no-limit",
            _("The leak test cannot be judged, because the gauge has neither a class nor a permissible error."),
            ["checks.leak"],
        )
    elif not exceeds(limit, rate):
        yield block(
            "leak-test",
            _("The leak test failed: the pressure changed by {rate} {unit} a minute, not less than {limit} {unit}."),
            ["checks.leak"],
            rate=figure(rate, 4),
            limit=figure(limit, 6),
            unit=symbol(sheet.unit),
        )
