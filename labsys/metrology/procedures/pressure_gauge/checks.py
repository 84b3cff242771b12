"""Findings on the checks before measuring."""

from collections.abc import Iterator

from labsys.metrology.findings import Finding, block, departure, incomplete, warning
from labsys.metrology.noise import exceeds, outside
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeChecks, GaugeWorksheet
from labsys.metrology.text import _, figure
from labsys.metrology.units import symbol

TILT = 3  # degrees
OVERLAP = (10, 90)  # % of the smallest marks
VIBRATION = 0.1  # divisions
LEAK_READINGS = 4
LEAK_MINUTES = 6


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
    if checks.zero is not None:
        yield from _zero(sheet, checks.zero)
    yield from _pointer(checks)
    if readings := [reading for reading in checks.leak if reading is not None]:
        yield from _leak(sheet, readings)


def _zero(sheet: GaugeWorksheet, zero: float) -> Iterator[Finding]:
    limit, unit = sheet.instrument.limit(0.0), symbol(sheet.unit)
    if sheet.instrument.pointer_stop:
        if zero not in (0, sheet.instrument.range[0]):
            yield warning(
                "zero-check",
                _("At zero pressure the pointer shows {zero} {unit} and does not rest on its stop."),
                ["checks.zero"],
                zero=zero,
                unit=unit,
            )
    elif limit is not None and exceeds(abs(zero), limit):
        yield warning(
            "zero-check",
            _("At zero pressure the gauge shows {zero} {unit}, more than its permissible error of {limit} {unit}."),
            ["checks.zero"],
            zero=zero,
            limit=figure(limit, 6),
            unit=unit,
        )


def _pointer(checks: GaugeChecks) -> Iterator[Finding]:
    if checks.pointer_smooth is False:
        yield warning("pointer-travel", _("The pointer does not travel smoothly."), ["checks.pointer_smooth"])
    if checks.pointer_overlap is not None and outside(checks.pointer_overlap, *OVERLAP):
        yield warning(
            "pointer-overlap",
            _("The pointer's overlap with the smallest marks is {overlap} %, outside {low} to {high} %."),
            ["checks.pointer_overlap"],
            overlap=checks.pointer_overlap,
            low=OVERLAP[0],
            high=OVERLAP[1],
        )
    if checks.pointer_vibration is not None and exceeds(checks.pointer_vibration, VIBRATION):
        yield warning(
            "pointer-vibration",
            _("The pointer's vibration, in divisions, is {vibration}, where {allowed} is allowed."),
            ["checks.pointer_vibration"],
            vibration=checks.pointer_vibration,
            allowed=VIBRATION,
        )


def leak_rate(checks: GaugeChecks) -> float | None:
    """A minute's change. The three drops sum to the first reading less the last; below ambient, a leak is a rise."""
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
