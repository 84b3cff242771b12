"""Points out readings that are probably mistyped. It never changes or drops one.

A worn gauge's errors follow a trend and scatter around it. A slipped decimal mark or a value in the wrong row stands
far off that trend, beyond both the scatter and the limit. Near zero it need not: there a slip shows in that moving
the decimal mark, or changing the sign, puts the reading on the trend or on the other instrument's value.
"""

from collections.abc import Iterator
from statistics import median

from labsys.metrology.findings import Finding, warning
from labsys.metrology.procedures.piston_gauge.slips import air_slips, head_slips
from labsys.metrology.procedures.pressure_gauge.readings import MeasuredRow, Reading
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet
from labsys.metrology.text import _, figure
from labsys.metrology.units import convert, symbol

# A suspect is further from the trend than all of these, and than one division.
LIMITS = 2
SCATTERS = 8
ASSUMED_LIMIT = 0.01  # of the span, for a gauge with no class

WRONG_ROW = 0.05  # of the span, between the nominal and both instruments
GROSS = 0.25  # of the span: an error that needs no trend to be doubted
SLIPS = (0.01, 0.1, 10, 100, -1)
MENDED = 0.25  # of the distance from the trend: what may be left of it once a slip is undone
ROWS_FOR_A_SLOPE = 4
ROWS_SAMPLED = 15


def typing_findings(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    yield from _of_readings(sheet, rows)
    yield from _of_conditions(sheet)


def _of_conditions(sheet: GaugeWorksheet) -> Iterator[Finding]:
    """Looks for slips in the conditions that enter a result."""
    conditions, air = sheet.conditions, sheet.conditions.barometric_pressure
    if conditions.height or conditions.height_tolerance or any(standard.piston for standard in sheet.standards):
        yield from head_slips(conditions.medium, conditions.height, conditions.gravity)
    if air is not None and any(standard.role == "barometer" for standard in sheet.standards):
        yield from air_slips(convert(air, sheet.unit, "kPa"))


def _of_readings(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[Finding]:
    suspects = list(_suspects(sheet, [row for row in rows if row.readings]))
    if not suspects:
        return
    row, column, number = suspects[0]
    if len(suspects) == 1:
        template = _("The reading {value} in series M{series} at {nominal} {unit} is far from the others. Check it.")
    else:
        template = _(
            "Several readings are far from the others, the first being {value} in series M{series} at {nominal} "
            "{unit}. Check them."
        )
    yield warning(
        "probable-typing-error",
        template,
        dict.fromkeys(_cell(row, column, number) for row, column, number in suspects),
        value=figure(getattr(row.readings[number], column), 7 if row.typed.load else 10),
        series=number,
        nominal=row.nominal,
        unit=symbol(sheet.unit),
    )


def _suspects(sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> Iterator[tuple[MeasuredRow, str, int]]:
    span, division = sheet.instrument.span, sheet.instrument.division or 0.0
    cells = [(row, number, reading) for row in rows for number, reading in row.readings.items()]
    slope = _slope(rows, span)
    levelled = [reading.error - slope * row.nominal for row, _number, reading in cells]
    if len(cells) < 3:
        level, tolerated = 0.0, GROSS * span
    else:
        level = median(levelled)
        tolerated = SCATTERS * median(abs(error - level) for error in levelled)

    for (row, number, reading), error in zip(cells, levelled, strict=True):
        if abs(reading.reference - row.nominal) > WRONG_ROW * span < abs(reading.indication - row.nominal):
            yield from ((row, column, number) for column in row.columns)
            continue
        distances, off = _distances(row, reading), error - level
        column = max([*row.columns, "reference"] if row.typed.load else row.columns, key=distances.__getitem__)
        if not distances[column]:  # the nominal itself, such as a pointer on its stop, is no slip of the hand
            continue
        allowed = LIMITS * (row.limit or ASSUMED_LIMIT * span)
        if (
            abs(off) > max(tolerated, allowed, division)
            or abs(reading.error) > max(GROSS * span, allowed)
            or (
                row.nominal
                and any(_slipped(reading, column, by, allowed) for by in (off, reading.error) if abs(by) > division)
            )
        ):
            yield row, column, number


def _slipped(reading: Reading, column: str, off: float, allowed: float) -> bool:
    typed = getattr(reading, column)
    on_trend = typed - off if column == "indication" else typed + off
    return any(abs(typed * slip - on_trend) <= min(MENDED * abs(off), allowed) for slip in SLIPS)


def _distances(row: MeasuredRow, reading: Reading) -> dict[str, float]:
    return {"indication": abs(reading.indication - row.nominal), "reference": abs(reading.reference - row.nominal)}


def _cell(row: MeasuredRow, column: str, number: int) -> str:
    """Returns the path of a reading's cell. A piston gauge's pressure is typed as a load."""
    return f"readings.{row.index}.load" if row.typed.load and column == "reference" else row.cell(column, number)


def _slope(rows: list[MeasuredRow], span: float) -> float:
    """The slope of the errors by repeated medians, which a few wild values cannot tilt."""
    errors = {
        round(row.nominal / span, 6): median(reading.error for reading in row.readings.values())
        for row in rows[:: 1 + len(rows) // ROWS_SAMPLED]
    }
    if len(errors) < ROWS_FOR_A_SLOPE:
        return 0.0
    pairs = errors.items()
    return median([median([(e - error) / (x - at) for x, e in pairs if x != at]) for at, error in pairs]) / span
