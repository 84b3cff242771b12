"""Repeatability, reproducibility, zero error and hysteresis, by EA-4/02 or by EURAMET cg-17."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from math import inf
from operator import attrgetter
from typing import NamedTuple

from labsys.metrology.budget import mean, type_a
from labsys.metrology.noise import exceeds
from labsys.metrology.procedures.pressure_gauge.readings import CYCLES, SERIES, Direction, MeasuredRow
from labsys.metrology.procedures.pressure_gauge.worksheet import GaugeWorksheet

# A difference under this fraction of full scale is left over from subtracting floats.
RESIDUE = 1e-13


class Figure(NamedTuple):
    size: float
    dof: float = inf
    borrowed: bool = False


class Figures:
    """One kind of figure over all points and directions, which those without repeats borrow from."""

    def __init__(
        self, rows: list[MeasuredRow], own: Callable[[MeasuredRow, Direction], Figure | None], from_neighbours: bool
    ) -> None:
        self._from_neighbours = from_neighbours
        self._own = {(row.index, direction): own(row, direction) for row in rows for direction in SERIES}
        self._by_nominal: dict[float, Figure] = {}
        for row in rows:
            figures = [self._own[row.index, direction] for direction in SERIES]
            if figure := _largest([*figures, self._by_nominal.get(row.nominal)]):
                self._by_nominal[row.nominal] = figure
        self._repeated = sorted(self._by_nominal)
        self._overall = _largest(self._by_nominal.values())

    def at(self, row: MeasuredRow, directions: Iterable[Direction]) -> Figure | None:
        """Returns a row's figure: of both directions, the larger. None if nothing was repeated anywhere."""
        return _largest([self._own[row.index, direction] or self._borrowed(row) for direction in directions])

    def _borrowed(self, row: MeasuredRow) -> Figure | None:
        figure = self._overall
        if self._from_neighbours:
            start, end = bisect_left(self._repeated, row.nominal), bisect_right(self._repeated, row.nominal)
            lenders = self._repeated[start:end] or self._repeated[max(start - 1, 0) : end + 1]
            figure = _largest(self._by_nominal[nominal] for nominal in lenders)
        return figure._replace(borrowed=True) if figure else None


class Scatter:
    """The scatter of one worksheet's errors. Under cg-17, sizes are full widths; otherwise standard uncertainties."""

    def __init__(self, sheet: GaugeWorksheet, rows: list[MeasuredRow]) -> None:
        rows = [row for row in rows if row.readings]
        sequence = sheet.sequence
        neighbours = bool(sequence and sequence.borrows_from_neighbours)
        self._cg17 = sheet.method.budget == "cg-17"
        self._remounted = sheet.method.remounted
        self._residue = RESIDUE * max(map(abs, sheet.instrument.range))
        self._zero = min(rows, key=lambda row: (row.nominal != 0, row.nominal), default=None)
        self.zero_error = max(self._cycle_differences(self._zero), default=None) if self._zero else None
        self.repeatability = Figures(rows, self._repeatability if self._cg17 else self._type_a, neighbours)
        self.reproducibility = Figures(rows if self._cg17 else [], self._reproducibility, neighbours)

    def hysteresis(self, row: MeasuredRow) -> float | None:
        if self._cg17 and (differences := self._cycle_differences(row)):
            return mean(differences)
        return self._size(row.sides["down"].error - row.sides["up"].error) if len(row.sides) == 2 else None

    def _type_a(self, row: MeasuredRow, direction: Direction) -> Figure | None:
        errors = row.sides[direction].errors if direction in row.sides else ()
        if len(errors) < 2:
            return None
        u, dof = type_a(errors)
        return Figure(self._size(u), dof)

    def _repeatability(self, row: MeasuredRow, direction: Direction) -> Figure | None:
        """b′: the largest difference between series of one direction, within one mounting."""
        errors = self._from_zero(row, SERIES[direction][: 2 if self._remounted else 3])
        return Figure(self._size(max(errors) - min(errors))) if len(errors) > 1 else None

    def _reproducibility(self, row: MeasuredRow, direction: Direction) -> Figure | None:
        """b: the third cycle's largest difference from either of the first two."""
        before, after = self._from_zero(row, SERIES[direction][:2]), self._from_zero(row, SERIES[direction][2:])
        return Figure(max(self._size(after[0] - error) for error in before)) if before and after else None

    def _from_zero(self, row: MeasuredRow, series: tuple[int, ...]) -> list[float]:
        """Errors less the one at zero at the start of their cycle; the first cycle's, where theirs was not read."""
        zeros = self._zero.readings if self._zero else {}
        errors = []
        for number in series:
            if number in row.readings:
                zero = zeros.get(number if number % 2 else number - 1) or zeros.get(1)
                errors.append(row.readings[number].error - (zero.error if zero else 0.0))
        return errors

    def _cycle_differences(self, row: MeasuredRow) -> list[float]:
        """|falling − rising| in each cycle that has both."""
        return [
            self._size(row.readings[down].error - row.readings[up].error) for up, down in CYCLES if row.has((up, down))
        ]

    def _size(self, difference: float) -> float:
        return abs(difference) if abs(difference) > self._residue else 0.0


def _largest(figures: Iterable[Figure | None]) -> Figure | None:
    """Picks the largest figure. Of equals, that with fewer degrees of freedom, and a point's own before a borrowed."""
    present = [figure for figure in figures if figure]
    if len(present) < 2:
        return present[0] if present else None
    size = max(present).size
    return min([figure for figure in present if not exceeds(size, figure.size)], key=attrgetter("dof", "borrowed"))
