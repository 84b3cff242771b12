"""The budget of one result. Its model: error = indication − reference − barometer + head."""

from collections.abc import Iterator
from dataclasses import replace

from labsys.metrology.budget import UncertaintyLine, bounded, neglected
from labsys.metrology.procedures.pressure_gauge.readings import Direction, MeasuredRow
from labsys.metrology.procedures.pressure_gauge.scatter import Figure, Scatter
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet
from labsys.metrology.text import _

READING = _("Reading of the dial")
REPEATABILITY = _("Repeatability")
REPRODUCIBILITY = _("Reproducibility")
TEMPERATURE = _("Temperature of the gauge")
ZERO_ERROR = _("Zero error")

BORROWED = _("Borrowed from readings that were repeated.")
NO_REPEATS = _("Not evaluated: no reading was repeated.")
NO_DATA = _("Not evaluated: the worksheet lacks its data.")


def budget_lines(
    sheet: GaugeWorksheet,
    row: MeasuredRow,
    directions: tuple[Direction, ...],
    scatter: Scatter,
    indication: float,
    true: float,
) -> Iterator[UncertaintyLine]:
    instrument, method, conditions = sheet.instrument, sheet.method, sheet.conditions
    head = row.head_per_metre * conditions.height

    if row.reference:
        calibration, *others = row.reference.lines
        yield replace(calibration, estimate=true + head - row.ambient)
        yield from others
    if row.barometer:
        calibration, *others = row.barometer.lines
        yield replace(calibration, estimate=row.ambient)
        yield from others

    if instrument.division and method.subdivisions:
        yield bounded("reading", READING, instrument.division / method.subdivisions, estimate=indication)
    else:
        yield neglected("reading", READING, NO_DATA, estimate=indication)

    repeatability = scatter.repeatability.at(row, directions)
    if method.budget == "cg-17":
        yield _full_width("repeatability", REPEATABILITY, repeatability, NO_REPEATS)
        if method.remounted:
            yield _full_width("reproducibility", REPRODUCIBILITY, scatter.reproducibility.at(row, directions), NO_DATA)
        zero_error = None if scatter.zero_error is None else Figure(scatter.zero_error)
        yield _full_width("zero_error", ZERO_ERROR, zero_error, NO_DATA)
    elif repeatability:
        yield UncertaintyLine(
            "repeatability", REPEATABILITY, repeatability.size, "student", repeatability.dof, note=_note(repeatability)
        )
    else:
        yield neglected("repeatability", REPEATABILITY, NO_REPEATS)

    if conditions.temperature and instrument.coefficient is not None:
        distance = max([abs(each - instrument.reference_temperature) for each in conditions.temperature])
        yield bounded("temperature", TEMPERATURE, instrument.coefficient * instrument.span * distance)
    else:
        yield neglected("temperature", TEMPERATURE, NO_DATA)

    if conditions.height or conditions.height_tolerance:
        yield bounded(
            "head", _("Difference in height"), row.head_per_metre * conditions.height_tolerance, estimate=head
        )

    if conditions.separator is not None:
        yield bounded("separator", _("Media separator"), conditions.separator.at(row.nominal, instrument.span))

    if len(directions) == 2:
        yield bounded("hysteresis", _("Hysteresis"), (scatter.hysteresis(row) or 0.0) / 2)


def _full_width(key: str, label: str, width: Figure | None, reason: str) -> UncertaintyLine:
    return bounded(key, label, width.size / 2, note=_note(width)) if width else neglected(key, label, reason)


def _note(figure: Figure) -> str | None:
    return BORROWED if figure.borrowed else None
