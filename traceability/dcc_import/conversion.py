"""A DCC's figures in a standard's unit."""

import re
from collections.abc import Sequence
from functools import lru_cache

from certificates.dcc import units
from labsys.metrology.units import convert, scales
from traceability.dcc_import.dsi import Figure
from traceability.dcc_import.reading import DccColumn

# A dimension does not tell these from other quantities: by it, 1 rad/s would be 1 Hz, and 1 % an angle.
_KINDS = [re.compile(each) for each in (r"\\(?:radian|degree|arcminute|arcsecond)\b", r"\\sievert", r"\\becquerel")]


@lru_cache(maxsize=1024)
def _source(name: str, unit: str) -> str | None:
    """Gives a DCC's unit as the engine writes it, if it converts to `unit`. A private one must be the standard's."""
    if name == units.own_name(unit):
        return unit
    if unit == "%RH":
        return {units.ONE: "1", r"\percent": "%"}.get(name)
    source, target = units.read(name), units.written(unit, difference=False)
    if source is None or target.is_unknown or any(bool(k.search(name)) != bool(k.search(target.name)) for k in _KINDS):
        return None
    return source if scales.convertible(source, unit) else None


def _best(versions: Sequence[Figure], unit: str) -> tuple[Figure, str] | None:
    """Picks a hybrid's member that has an uncertainty, and then the one that needs no conversion."""
    usable = [(figure, source) for figure in versions if (source := _source(figure.unit, unit))]
    return min(usable, key=lambda each: (each[0].U is None, not scales.alike(each[1], unit)), default=None)


def is_convertible(column: DccColumn, unit: str) -> bool:
    names = {tuple(figure.unit for figure in row) for row in column.rows}
    return all(any(_source(name, unit) for name in row) for row in names)


def converted(column: DccColumn, unit: str, *, difference: bool) -> list[Figure]:
    """Converts a column that `is_convertible`."""

    def in_unit(value: float | None, source: str, *, difference: bool) -> float | None:
        target = "%" if unit == "%RH" and source != unit else unit
        return None if value is None else convert(value, source, target, difference=difference, rounded=True)

    return [
        Figure(
            in_unit(each.value, source, difference=difference), unit, in_unit(each.U, source, difference=True), each.k
        )
        for each, source in filter(None, (_best(row, unit) for row in column.rows))
    ]
