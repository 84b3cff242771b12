"""The points that are customary, moved where need be to lengths that the chosen blocks make."""

from collections.abc import Iterable
from decimal import Decimal

from calibrations.kinds.base import NOMINAL, GridRow, Subject
from calibrations.kinds.length.cells import LABEL, on_blocks_alone, stock_of, zero_length
from labsys.core.documents import Document
from labsys.core.ui.charts import ticks
from labsys.metrology.noise import as_decimal
from labsys.tabular.numbers import plain


def ends_of(subject: Subject) -> tuple[Decimal, Decimal]:
    low, high = subject.specification["range"]
    return Decimal(str(low)), Decimal(str(high))


def spread(subject: Subject, steps: int) -> list[Decimal]:
    """The ends of the range, and round numbers between them."""
    low, high = ends_of(subject)
    return [low, *(tick for tick in ticks([float(low), float(high)], steps) if low < tick < high), high]


def makeable(subject: Subject, wanted: Iterable[Decimal]) -> list[Decimal]:
    if not on_blocks_alone(subject):
        return list(wanted)
    stock, (low, high), zero = stock_of(subject), ends_of(subject), as_decimal(zero_length(subject))
    lacking = [nominal for nominal in wanted if stock.best(float(zero + nominal)) is None]
    simple = sorted(as_decimal(length) - zero for length in stock.simple_lengths()) if lacking else []
    # A metric block's length in inches seldom ends, and so cannot be typed.
    others = [each for each in simple if low <= each <= high and each == round(each, 6)]
    moved = {nominal: min(others, key=lambda each: abs(each - nominal)) for nominal in lacking if others}
    return [moved.get(nominal, nominal) for nominal in wanted]


def rows_at(nominals: Iterable[Decimal], group: str = "", *, few: bool = False) -> list[GridRow]:
    """`few` keeps the first, the middle and the last: enough to show the state before an adjustment."""
    distinct = sorted(set(nominals))
    if few and len(distinct) > 3:
        distinct = [distinct[0], distinct[len(distinct) // 2], distinct[-1]]
    return [GridRow({NOMINAL: plain(nominal)}, group) for nominal in distinct]


def decimals(text: str) -> list[Decimal]:
    return [Decimal(each) for each in text.split()]


def labelled_rows(items: Iterable[Document], label: str) -> list[GridRow]:
    """A row for each block or size of an item. `label` is the key of its name."""
    return [
        GridRow({NOMINAL: plain(each["nominal"]), **({LABEL: each[label]} if each.get(label) else {})})
        for each in items
    ]
