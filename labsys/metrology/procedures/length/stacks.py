"""Which blocks make a length: the best stack, or those that a technician names."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, combinations
from math import gcd

from labsys.metrology.errors import WorksheetError
from labsys.metrology.noise import as_decimal
from labsys.metrology.procedures.length.standards import Block, LengthStandard
from labsys.metrology.rounding import printed
from labsys.metrology.text import _
from labsys.metrology.units import convert

MAX_WRUNG_BLOCKS = 6
# Bounds the search in a set whose lengths follow no pattern. The usual sets need far fewer.
MAX_STEPS = 200_000


def picometres(length: float, unit: str) -> int:
    """Converts to picometres. Metric and inch blocks are both whole numbers of these, so sums compare exactly."""
    return round(1000 * convert(length, unit, "nm"))


@dataclass(frozen=True)
class Piece:
    """A block with its set. `nominal` and `deviation` are in the worksheet's unit."""

    standard: LengthStandard
    block: Block
    name: str
    size: int
    nominal: float
    deviation: float


class Stock:
    """The blocks of some standards, longest first. Each is named `[set:]nominal[#serial]`, as briefly as is clear."""

    def __init__(self, standards: Sequence[LengthStandard], unit: str) -> None:
        self.unit = unit
        held = [(standard, block) for standard in standards for block in standard.blocks]
        in_all = Counter(block.nominal for _standard, block in held)
        in_set = Counter((id(standard), block.nominal) for standard, block in held)
        self.pieces = []
        for standard, block in held:
            own, twins = standard.unit or unit, in_set[id(standard), block.nominal]
            name = printed(as_decimal(block.nominal))
            if twins > 1 and block.serial:
                name = f"{name}#{block.serial}"
            if standard.code and (in_all[block.nominal] > twins or _is_foreign(own, unit)):
                name = f"{standard.code}:{name}"
            lengths = convert(block.nominal, own, unit), convert(block.deviation, own, unit)
            self.pieces.append(Piece(standard, block, name, picometres(block.nominal, own), *lengths))
        self.pieces.sort(key=lambda piece: -piece.size)
        self.wrung = [piece for piece in self.pieces if piece.standard.wrung]

    def best(self, nominal: float, *, rings_first: bool = False) -> list[Piece] | None:
        """The fewest blocks, and of such stacks the one with the longest. None if there is no stack."""
        target = picometres(nominal, self.unit)
        if single := [piece for piece in self.pieces if piece.size == target]:
            return [min(single, key=lambda piece: piece.standard.wrung == rings_first)]
        chosen = _fewest(tuple(piece.size for piece in self.wrung), target)
        return None if chosen is None else [self.wrung[index] for index in chosen]

    def nearest(self, nominal: float) -> list[Piece]:
        return [min(self.pieces, key=lambda piece: abs(piece.nominal - nominal))]

    def simple_lengths(self) -> set[float]:
        """What one block makes, or two."""
        pairs = {first.nominal + second.nominal for first, second in combinations(self.wrung, 2)}
        return pairs | {piece.nominal for piece in self.pieces}

    def named(self, names: Sequence[str]) -> list[Piece]:
        """Raises `WorksheetError` if they are no stack."""
        stack: list[Piece] = []
        for name in names:
            fitting = [piece for piece in self.pieces if piece.name == name] or self._fitting(name)
            free = [piece for piece in fitting if not any(piece is used for used in stack)]
            if not fitting:
                raise WorksheetError.at("", _("The standards have no block “{name}”."), name=name[:60])
            if not free:
                raise WorksheetError.at("", _("The block “{name}” is named twice."), name=name)
            if len(fitting) > 1:
                choices = ", ".join(piece.name for piece in fitting[:5])
                raise WorksheetError.at("", _("Say which “{name}” it is: {choices}."), name=name, choices=choices)
            stack += free
        if len(stack) > 1 and (loose := [piece for piece in stack if not piece.standard.wrung]):
            raise WorksheetError.at("", _("“{name}” cannot be wrung into a stack."), name=loose[0].name)
        return stack

    def _fitting(self, name: str) -> list[Piece]:
        code, _colon, rest = name.casefold().rpartition(":")
        length, _hash, serial = rest.partition("#")
        try:
            nominal = float(length.replace(",", "."))
        except ValueError:
            return []
        return [
            piece
            for piece in self.pieces
            if piece.block.nominal == nominal
            and code.strip() in ("", (piece.standard.code or "").casefold())
            and serial.strip() in ("", (piece.block.serial or "").casefold())
        ]


def _is_foreign(own: str, unit: str) -> bool:
    """Whether it is a metric block at an inch point, or the reverse, where a bare number would mislead."""
    return (own in ("inch", "uin")) != (unit in ("inch", "uin"))


@lru_cache(maxsize=2048)
def _fewest(sizes: tuple[int, ...], target: int) -> tuple[int, ...] | None:
    """The indices of the fewest of the falling `sizes` that add up to `target`."""
    if target == 0:
        return ()
    if not any(sizes) or target % gcd(*sizes):
        return None
    sums = [0, *accumulate(sizes)]
    last_of = {size: index for index, size in enumerate(sizes)}
    failed_from: dict[tuple[int, int], int] = {}
    steps = 0

    def search(rest: int, count: int, start: int) -> tuple[int, ...] | None:
        nonlocal steps
        if count == 1:
            return (sizes.index(rest, start),) if last_of.get(rest, -1) >= start else None
        least_others = sums[-1] - sums[-count]
        for index in range(start, min(len(sizes) - count + 1, failed_from.get((rest, count), len(sizes)))):
            if sums[index + count] - sums[index] < rest or steps > MAX_STEPS:
                break
            steps += 1
            left = rest - sizes[index]
            if left >= least_others and (others := search(left, count - 1, index + 1)):
                return (index, *others)
        failed_from[rest, count] = min(start, failed_from.get((rest, count), start))
        return None

    counts = range(1, min(MAX_WRUNG_BLOCKS, len(sizes)) + 1)
    return next(filter(None, (search(target, count, 0) for count in counts)), None)
