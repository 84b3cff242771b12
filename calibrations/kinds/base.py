"""What a kind of calibration must supply. A kind sees plain data only, and never the database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from django_stubs_ext import StrOrPromise

from calibrations.kinds.report import Report, Table
from instruments.equipment.kinds import INSTRUMENT_KINDS, InstrumentKind
from labsys.core.documents import Document, value_at
from labsys.core.forms.layout import Fact, Fields, Section, all_fields
from labsys.metrology.stored import Point, Result
from labsys.tabular.numbers import parse_number, to_json

if TYPE_CHECKING:
    from calibrations.kinds.capability import Capability

NOMINAL = "nominal"
R = TypeVar("R", bound=Result)
P = TypeVar("P", bound=Point)


@dataclass(frozen=True)
class Subject:
    """What a run's worksheet depends on, besides its readings. An evaluation keeps a copy."""

    unit: str
    specification: Document
    setup: Document
    standards: list[Document]

    def setting(self, path: str, default: Any = None) -> Any:
        value = value_at(self.setup, path)
        return default if value is None else value


@dataclass(frozen=True)
class GridRow:
    """One point of the grid, with its cells as they were typed."""

    values: Mapping[str, str]
    group: str = ""
    id: int = 0
    # By column, the id of the person who measured. Only for a kind that `asks_who`.
    entered_by: Mapping[str, int] = field(default_factory=dict)
    # The series that a logger's file gave this point.
    logged: Mapping[str, Any] = field(default_factory=dict)

    def number(self, column: str) -> int | float | None:
        text = self.values.get(column)
        return to_json(parse_number(text)) if text else None


@dataclass(frozen=True)
class GridColumn:
    key: str
    label: StrOrPromise
    hint: StrOrPromise = ""
    # False for a cell of words, which `Kind.check_cell` then reads.
    numeric: bool = True
    # The series is measured from the last row to the first.
    falling: bool = False
    # `Kind.check_cell` reads this cell, although it is a number.
    checked: bool = False


@dataclass(frozen=True)
class Grid:
    """`order` is the cells that the method asks for, as (row id, column), in the order of measuring."""

    columns: Sequence[GridColumn]
    rows: Sequence[GridRow]
    order: Sequence[tuple[int, str]]
    group: str = ""
    title: StrOrPromise = ""
    # What to do before a cell is read, and for how many seconds, where the method sets a pace.
    steps: Mapping[tuple[int, str], Sequence[tuple[str, int]]] = field(default_factory=dict)
    # What a cell stands for while it is empty.
    placeholders: Mapping[tuple[int, str], str] = field(default_factory=dict)
    # By row, what tells it from others of the same nominal value.
    captions: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Role:
    """A part that standards play in a run, and the kinds of standard that can play it."""

    name: str
    label: StrOrPromise
    kinds: tuple[str, ...]
    help: StrOrPromise = ""


class Kind(InstrumentKind, Generic[R, P]):
    """A kind of calibration, whose stored results are of type `R` and have points of type `P`."""

    # What a new procedure is called, unless the laboratory has a name for it. The title is a message, untranslated.
    usual_code: str
    usual_title = ""
    roles: tuple[Role, ...]
    # How it enters the scope, and how its CMC is calculated.
    capability: "Capability"
    # What to look at before measuring, by key.
    checklist: Mapping[str, StrOrPromise]
    # Columns that say what to measure. Filling in any other makes a person one of those who measured.
    planned_columns: tuple[str, ...] = (NOMINAL,)
    # True where one standard may play several roles in a run.
    shares_standards = False
    # Shown above the grid, with `guidance(subject)` as its `guidance`.
    entry_template = ""
    # The dotted path of a view of (request, revision), where a plain form of `procedure_sections` will not do.
    revision_editor = ""
    # Its worksheet says who took the readings.
    asks_who = False

    def procedure_defaults(self) -> Document:
        """Returns a new procedure's defaults. A run's set-up starts as a copy of its procedure's."""
        return {}

    def procedure_sections(self) -> list[Section]:
        """Returns the form sections of a procedure's defaults."""
        raise NotImplementedError

    def procedure_tables(self, defaults: Document) -> dict[str, Table]:
        """Returns the defaults that the procedure's page shows as tables, by path."""
        return {}

    def check_defaults(self, defaults: Document) -> None:
        """Raises `Invalid` if no run could start from them."""
        raise NotImplementedError

    def controlled_fields(self) -> Fields:
        """Returns the defaults that a run may change only with a reason."""
        return {}

    def initial_setup(self, subject: Subject) -> Document:
        """Returns the settings that follow from the instrument, by path within the set-up."""
        return {}

    def setup_in_force(self, setup: Document, adjusted: bool) -> Document:
        """A run's set-up, without what was entered for a case that is not its own."""
        return setup

    def roles_of(self, defaults: Document) -> Sequence[Role]:
        """Returns the `roles` that a procedure has, each with the kinds that can play it there."""
        return self.roles

    def roles_in_use(self, subject: Subject) -> Sequence[Role]:
        """Returns the `roles` for which this run may choose standards."""
        return self.roles_of(subject.setup)

    def method_fields(self, subject: Subject) -> Fields:
        """Returns the fields that are chosen before measuring, by path within the set-up."""
        raise NotImplementedError

    def bench_sections(self, subject: Subject) -> list[Section]:
        """Returns the fields that are noted while measuring, by path within the set-up."""
        raise NotImplementedError

    def possible_setup_fields(self, subject: Subject) -> Fields:
        """Returns every field that a set-up may have under any procedure, for the API's schema."""
        return {**self.method_fields(subject), **all_fields(self.bench_sections(subject))}

    def guidance(self, subject: Subject) -> Any:
        return None

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        raise NotImplementedError

    def grids(self, subject: Subject, rows: Sequence[GridRow], before_adjustment: bool) -> list[Grid]:
        """Lays out the grids. They must show every cell that holds a value, so that nothing unseen enters a result."""
        raise NotImplementedError

    def columns(self, subject: Subject, group: str) -> Mapping[str, GridColumn]:
        """Returns every column that a row of this group may have, and none for an unknown group."""
        raise NotImplementedError

    def check_cell(self, subject: Subject, column: str, text: str) -> None:
        """Raises `ValidationError` if a cell of words, or a `checked` one, cannot be read."""

    def arrange(self, rows: Sequence[GridRow]) -> list[GridRow]:
        """The rows in the order of the grid and of the worksheet."""
        return sorted(rows, key=lambda row: row.number(NOMINAL) or 0)

    def worksheet(self, subject: Subject, rows: Sequence[GridRow]) -> Document:
        """Builds the worksheet, with a reading for each row. The caller adds decision rule, CMC and scope."""
        raise NotImplementedError

    def column_at(self, path: str) -> str | None:
        """The column behind a path within a worksheet's row, for findings that point at cells."""
        return None

    def point_label(self, worksheet: Document, point: P) -> str:
        raise NotImplementedError

    def budget_chart(self, result: R, index: int) -> tuple[str, str] | None:
        """A title and a chart to go under the budget of the point at `index`."""
        return None

    def report(self, subject: Subject, worksheet: Document, result: R) -> Report:
        """The tables and charts of the bench page and of the certificate."""
        raise NotImplementedError

    def item_facts(self, subject: Subject, worksheet: Document) -> list[Fact]:
        """Returns what the certificate says of the instrument, beyond its name and numbers."""
        raise NotImplementedError

    def method_facts(self, subject: Subject) -> list[Fact]:
        raise NotImplementedError

    def condition_facts(self, subject: Subject) -> list[Fact]:
        raise NotImplementedError

    def label_notices(self, subject: Subject, worksheet: Document, result: R) -> list[str]:
        """Returns the short notices that the instrument's user must see without reading its certificate."""
        return []

    def limits_in_words(self, subject: Subject) -> str:
        """The specification against which conformity is stated."""
        raise NotImplementedError


def kind_named(name: str) -> Kind:
    return cast(Kind, INSTRUMENT_KINDS[name])


def without_trailing_gaps(values: Sequence[Any]) -> list[Any]:
    kept = list(values)
    while kept and kept[-1] is None:
        kept.pop()
    return kept
