"""The columns of a length grid, and how their cells are read."""

from collections.abc import Mapping, Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.kinds.base import NOMINAL, GridColumn, GridRow, Subject, without_trailing_gaps
from instruments.standards.kinds.length import entries
from instruments.standards.kinds.length_units import without_unit
from labsys import metrology
from labsys.core.wording import number, sentence
from labsys.metrology.procedures.length.stacks import Piece, Stock
from labsys.metrology.procedures.length.standards import LengthStandard
from labsys.tabular.numbers import parse_number, to_json

MAX_REPEATS = 12
READING, SECOND = "reading", "second"
BLOCKS, LABEL, REFERENCE, REPOSITIONINGS, SETTING = "blocks", "label", "reference", "repositionings", "setting_reading"


def keys_of(series: str, count: int = MAX_REPEATS) -> list[str]:
    return [f"{series}_{repeat}" for repeat in range(1, count + 1)]


def series_columns(series: str, label: str, hint: str) -> list[GridColumn]:
    """Returns a column for each repeat. `label` has a place for the repeat's number."""
    return [GridColumn(key, label % repeat, hint, checked=True) for repeat, key in enumerate(keys_of(series), 1)]


def value_in(row: GridRow, column: str) -> int | float | None:
    text = row.values.get(column)
    return to_json(parse_number(without_unit(text))) if text else None


def values_in(row: GridRow, series: str) -> list[int | float | None]:
    """An empty cell keeps its place, so that a reading's index gives its column."""
    return without_trailing_gaps([value_in(row, key) for key in keys_of(series)])


def column_at(path: str) -> str | None:
    """The column behind a path within a worksheet's row. A whole series has none, and limits mark their nominal."""
    name, _dot, index = path.partition(".")
    if series := {"values": READING, "second_values": SECOND}.get(name):
        return keys_of(series)[int(index)] if index else None
    return name if name in (BLOCKS, LABEL, REFERENCE, SETTING) else NOMINAL


def nominal_of(row: GridRow) -> float:
    return row.number(NOMINAL) or 0


def standards_of(subject: Subject) -> list[LengthStandard]:
    return [metrology.validate(LengthStandard, entry) for entry in entries(subject.standards)]


def stock_of(subject: Subject) -> Stock:
    return Stock(standards_of(subject), subject.unit)


def on_blocks_alone(subject: Subject) -> bool:
    used = standards_of(subject)
    return bool(used) and all(standard.blocks for standard in used)


def zero_length(subject: Subject) -> float:
    """The length of the blocks on which the instrument is zeroed, which every point's stack has to include."""
    return subject.setting("method.zero_length", 0)


def names_in(text: str) -> list[str]:
    return [name.strip() or "?" for name in text.split("+", 19)]


def stack_in_words(stack: Sequence[Piece]) -> str:
    return " + ".join(piece.name if set(piece.name) & set(":#") else number(piece.name) for piece in stack)


def check_blocks(subject: Subject, text: str) -> None:
    try:
        stock_of(subject).named(names_in(text))
    except metrology.WorksheetError as error:
        (problem,) = error.problems
        why = sentence(problem.template, problem.parameters, problem.message)
        raise ValidationError(_("%(why)s Part the blocks of a stack with +.") % {"why": why}) from None


def shown(columns: Mapping[str, GridColumn], wanted: set[str], rows: Sequence[GridRow]) -> list[GridColumn]:
    """Returns the columns that are wanted, and any other that holds a value."""
    used = wanted.union(*(row.values for row in rows))
    return [column for key, column in columns.items() if key in used]
