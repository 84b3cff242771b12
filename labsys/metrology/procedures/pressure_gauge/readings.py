"""From what was typed to errors: true pressure = reference reading − standards' errors − ρ·g·h."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Literal, NamedTuple

from labsys.metrology.budget import UncertaintyLine, mean
from labsys.metrology.procedures.pressure_gauge.head import head_per_metre
from labsys.metrology.procedures.pressure_gauge.pistons import Pistons
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeRow, GaugeStandard, GaugeWorksheet
from labsys.metrology.standards import narrowest

Direction = Literal["up", "down"]

SERIES: dict[Direction, tuple[int, ...]] = {"up": (1, 3, 5), "down": (2, 4, 6)}
CYCLES = ((1, 2), (3, 4), (5, 6))


class Reading(NamedTuple):
    indication: float
    reference: float  # as read
    true: float
    error: float


class Side(NamedTuple):
    """A row's readings in one direction: their errors, and the means."""

    errors: Sequence[float]
    indication: float
    true: float
    error: float

    @classmethod
    def of(cls, readings: list[Reading]) -> "Side":
        indications, _references, trues, errors = zip(*readings, strict=True)
        return cls(errors, mean(indications), mean(trues), mean(errors))


@dataclass(slots=True)
class StandardAtPoint:
    """A standard at one point."""

    standard: GaugeStandard
    lines: list[UncertaintyLine]
    seen: list[float]
    in_range: bool
    assumed: bool  # another standard of its role is as narrow


@dataclass(slots=True)
class MeasuredRow:
    index: int
    typed: GaugeRow
    nominal: float
    limit: float | None
    readings: dict[int, Reading]  # by series number
    reference: StandardAtPoint | None
    barometer: StandardAtPoint | None
    ambient: float  # the corrected barometric pressure that is added to the reference's, or 0
    head_per_metre: float
    sides: dict[Direction, Side] = field(init=False)  # those that have readings

    @property
    def uses(self) -> list[StandardAtPoint]:
        return [use for use in (self.reference, self.barometer) if use]

    def __post_init__(self) -> None:
        self.sides = {
            direction: Side.of(along)
            for direction, numbers in SERIES.items()
            if (along := [self.readings[number] for number in numbers if number in self.readings])
        }

    def has(self, series: tuple[int, ...]) -> bool:
        return all(number in self.readings for number in series)

    def cell(self, column: str, series: int) -> str:
        return f"readings.{self.index}.{column}.{series - 1}"

    @property
    def columns(self) -> list[str]:
        """The lists that hold typed values."""
        return [column for column in ("indication", "reference") if getattr(self.typed, column) is not None]


def read_rows(sheet: GaugeWorksheet, pistons: Pistons) -> list[MeasuredRow]:
    unit = sheet.unit
    references = [standard for standard in sheet.standards if standard.role == "reference" and not standard.piston]
    barometers = [standard for standard in sheet.standards if standard.role == "barometer"]

    # Beside a barometer, the reference sees only the difference from the barometric pressure.
    barometer, offset, ambient = None, 0.0, 0.0
    if barometers and sheet.instrument.mode == "absolute":
        if sheet.conditions.barometric_pressure is None:
            references = []  # what they see is not known yet
        else:
            offset = sheet.conditions.barometric_pressure
            barometer = _use(barometers, offset, [offset], unit)
            ambient = offset - barometer.standard.error(offset, unit)

    rows = []
    for index, typed in enumerate(sheet.readings):
        pairs, reference = _pairs(typed), None
        candidates = [standard for standard in references if typed.standard in (None, standard.name)]
        if pistons.serves(typed):
            pairs, reference = _loaded(pistons, index, typed, offset)
        elif pairs and candidates:
            reference = _use(candidates, typed.nominal - offset, [read - offset for _, read in pairs.values()], unit)
        per_metre = head_per_metre(sheet, typed.nominal)
        correction = (offset - ambient) + per_metre * sheet.conditions.height
        readings = {}
        for number, (indication, read) in pairs.items():
            true = read - correction - (reference.standard.error(read - offset, unit) if reference else 0.0)
            readings[number] = Reading(indication, read, true, indication - true)
        limit = sheet.instrument.limit(typed.nominal)
        rows.append(MeasuredRow(index, typed, typed.nominal, limit, readings, reference, barometer, ambient, per_metre))
    return rows


def _pairs(row: GaugeRow) -> dict[int, tuple[float, float]]:
    """Pairs indication and reference by series. Either instrument may be the one that was set to the nominal."""
    if row.indication is None and row.reference is None:
        return {}
    indications, references = ([row.nominal] * 6 if side is None else side for side in (row.indication, row.reference))
    return {
        number: (indication, reference)
        for number, (indication, reference) in enumerate(zip_longest(indications, references), start=1)
        if indication is not None and reference is not None
    }


def _loaded(
    pistons: Pistons, index: int, row: GaugeRow, offset: float
) -> tuple[dict[int, tuple[float, float]], StandardAtPoint | None]:
    """The same load serves every series. Without its pressure there are no errors: the nominal never stands in."""
    generated = pistons.generate(index, row)
    if generated is None:
        return {}, None
    standard, pressure, lines = generated
    pairs = {n: (read, pressure + offset) for n, read in enumerate(row.indication or (), start=1) if read is not None}
    in_range = row.load in (None, []) or standard.covers([pressure], pistons.sheet.unit)
    return pairs, StandardAtPoint(standard, lines, [pressure], in_range, assumed=False)


def _use(candidates: list[GaugeStandard], nominal: float, seen: list[float], unit: str) -> StandardAtPoint:
    """Picks the standard that serves a point: the narrowest that covers its readings. If none does, the widest."""

    def width(standard: GaugeStandard) -> float:
        low, high = standard.usable_range(unit)
        return high - low

    covering = narrowest(candidates, lambda _standard: seen, unit)
    standard = covering[0] if covering else max(candidates, key=width)
    return StandardAtPoint(
        standard, standard.lines(nominal, unit), seen, in_range=bool(covering), assumed=len(covering) > 1
    )
