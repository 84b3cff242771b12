"""What the six kinds of length share, from their fields to their tables."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django_stubs_ext import StrOrPromise

from calibrations.kinds import phrases
from calibrations.kinds.base import NOMINAL, Grid, GridColumn, GridRow, Kind, Role, Subject
from calibrations.kinds.charts import Trace
from calibrations.kinds.fields import room
from calibrations.kinds.length import cells, influences, report
from calibrations.kinds.length.capability import LengthCapability
from calibrations.kinds.length.cells import BLOCKS, LABEL, READING, REFERENCE, SETTING
from calibrations.kinds.report import Cell, Report, Table, point_lines
from instruments.standards.kinds import length, length_fields
from instruments.standards.kinds.length_units import UNITS, WIDEST_LIMIT, check_reading, refuse_fine_figure
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.errors import engine_refusals
from labsys.core.forms.fields import NumberField, RangeField
from labsys.core.forms.layout import Fact, Fields, Section, all_fields, facts
from labsys.core.wording import NOTHING, interval, quantity
from labsys.metrology.procedures.length.checks import MAX_NAMED
from labsys.metrology.procedures.length.stacks import Piece, Stock
from labsys.metrology.procedures.length.worksheet import LengthInstrument, LengthWorksheet
from labsys.metrology.stored import LengthPoint, LengthResult
from labsys.metrology.units import convert, symbol


class LengthKind(Kind[LengthResult, LengthPoint]):
    """By itself, an instrument with a range and a display, which is read against a standard."""

    sheet: type[LengthWorksheet]
    roles: tuple[Role, ...] = (
        Role(
            "reference",
            gettext_lazy("Reference"),
            ("gauge-block-set", "setting-standard", "length-standard"),
            gettext_lazy("Blocks of several sets can be stacked. A machine serves the points that no blocks make."),
        ),
    )
    units = UNITS
    capability = LengthCapability()
    entry_template = "calibrations/kinds/length.html"
    planned_columns = (NOMINAL, LABEL)
    checklist = {
        "damage": gettext_lazy("Damage and corrosion"),
        "faces": gettext_lazy("Measuring faces"),
        "movement": gettext_lazy("Movement and lock"),
        "markings": gettext_lazy("Scale or display"),
    }
    # The tables of points, by their rows' group, and the field of a worksheet's row that names it.
    groups: Mapping[str, StrOrPromise] = {"": ""}
    group_field: Literal["group", "direction"] = "group"
    # The grid needs more than half of the bench.
    broad_grid = False
    # A new procedure's readings at each point, and its temperature difference in K.
    usual_repeats = 3
    usual_difference = 0.5
    # Its further settings of the method.
    usual_method: Mapping[str, str] = {}

    # The instrument

    def specification_fields(self, unit: str) -> Fields:
        return {
            "range": RangeField(_("Range"), unit, required=True),
            "resolution": NumberField(_("Resolution"), unit, required=True, help_text=_("One digit or division.")),
            **length_fields.material(),
            "mpe": length_fields.amount(_("Permissible error"), unit),
        }

    def further_fields(self, unit: str) -> Fields:
        return {**length_fields.limits(unit), **length_fields.expansion_tolerance()}

    def instrument_fields(self, unit: str) -> Fields:
        return {**self.specification_fields(unit), **self.further_fields(unit)}

    def check_specification(self, unit: str, specification: Document) -> None:
        length_fields.check_document(self.instrument_fields(unit), specification, "specification")
        instrument = metrology.validate(LengthInstrument, _for_the_engine(specification))
        length_fields.check_material(specification)
        fixed, relative = self.sheet.gross
        gross = fixed + relative * convert(instrument.span, unit, "mm")
        for key in specification:
            if key.endswith(LIMITS):
                refuse_fine_figure(specification, key, unit, WIDEST_LIMIT * gross)

    def summary(self, unit: str, specification: Document) -> str:
        return f"{interval(specification['range'], unit)} / {quantity(specification['resolution'], unit)}"

    # The procedure, and a run's set-up

    def usual_influences(self) -> Document:
        raise NotImplementedError

    def procedure_defaults(self) -> Document:
        factor = {"resolution_factor": 1} if self.sheet.has_resolution_line else {}
        return {
            "method": {"repeats": self.usual_repeats, **factor, **self.usual_method},
            "conditions": {"temperature_difference": self.usual_difference},
            "influences": self.usual_influences(),
        }

    def shared_method(self) -> Fields:
        """Returns the method's fields that the procedure sets and a run may change."""
        return length_fields.repeats(cells.MAX_REPEATS)

    def listed_fields(self) -> Fields:
        return influences.listed_fields(self.sheet.listed)

    def budget_sections(self) -> list[Section]:
        factor = length_fields.resolution_factor() if self.sheet.has_resolution_line else {}
        rule = _(
            "Each needs a value, as a half-width ±, or a written reason to neglect it. A run starts with those of its "
            "procedure. They are converted to the instrument's unit."
        )
        common = _(
            "These come from the readings, the standards and the temperatures. "
            "What you give here stands in only where that is lacking, as with a single reading."
        )
        listed = {**self.listed_fields(), **length_fields.temperature_difference(), **factor}
        return [
            Section(_("Influences"), listed, rule, folded=True),
            Section(_("The laboratory's own influences"), influences.own_fields(), folded=True),
            Section(_("Common lines of the budget"), influences.listed_fields(self.sheet.common), common, folded=True),
        ]

    def procedure_sections(self) -> list[Section]:
        return [Section(_("Method"), self.shared_method()), *self.budget_sections()]

    def controlled_fields(self) -> Fields:
        return all_fields(self.budget_sections())

    def check_defaults(self, defaults: Document) -> None:
        with engine_refusals("defaults"):
            metrology.validate(self.sheet, {"procedure": self.name, "unit": "mm", **defaults})

    def method_fields(self, subject: Subject) -> Fields:
        return self.shared_method()

    def further_conditions(self) -> Fields:
        """Returns the fields of the conditions that are noted besides the room's."""
        return {}

    def bench_sections(self, subject: Subject) -> list[Section]:
        advice = _("Give both to correct the results. Otherwise the budget covers the room's distance from 20 °C.")
        return [
            Section(_("Conditions"), {**room(), **self.further_conditions()}),
            Section(_("Correction to 20 °C"), length_fields.measured_temperatures(), advice, folded=True),
            *self.budget_sections(),
        ]

    # The grid

    def guidance(self, subject: Subject) -> list[str]:
        advice = [_("An instrument that types like a keyboard can send its readings straight into the grid.")]
        if cells.stock_of(subject).pieces:
            advice.append(_("Each point shows the standard that it takes. To use others, type them, as in 40 + 1.3."))
        return advice

    def reading_unit(self, subject: Subject) -> str:
        return subject.unit

    def standard_is_read(self, subject: Subject) -> bool:
        return False

    def leading_columns(self, subject: Subject) -> list[GridColumn]:
        """Returns the grid's columns between the nominal and the readings."""
        return [
            GridColumn(BLOCKS, _("Blocks"), numeric=False),
            GridColumn(REFERENCE, _("Standard"), _("if not nominal"), checked=True),
        ]

    def reading_columns(self, subject: Subject) -> list[GridColumn]:
        label = _("Machine %d") if self.standard_is_read(subject) else _("Reading %d")
        return cells.series_columns(READING, label, symbol(self.reading_unit(subject)))

    def columns(self, subject: Subject, group: str) -> Mapping[str, GridColumn]:
        if group not in self.groups:
            return {}
        nominal = GridColumn(NOMINAL, _("Nominal"), symbol(subject.unit))
        return {each.key: each for each in (nominal, *self.leading_columns(subject), *self.reading_columns(subject))}

    def optional_columns(self, subject: Subject) -> set[str]:
        """Returns the columns that are shown, although nothing need be typed in them."""
        used = cells.standards_of(subject)
        typed = not self.standard_is_read(subject) and any(each.role == "reference" and each.range for each in used)
        return {*([BLOCKS] if any(each.blocks for each in used) else []), *([REFERENCE] if typed else [])}

    def passes(self, subject: Subject) -> list[list[str]]:
        """The columns that the method asks for. Each pass goes through all the points."""
        return [cells.keys_of(READING, subject.setting("method.repeats", 1))]

    def groups_in_use(self, subject: Subject) -> Sequence[str]:
        return list(self.groups)

    def stack_at(self, subject: Subject, stock: Stock, row: GridRow) -> list[Piece] | None:
        return stock.best(cells.zero_length(subject) + cells.nominal_of(row), rings_first=row.group == "inside")

    def placeholders(self, subject: Subject, rows: Sequence[GridRow]) -> dict[tuple[int, str], str]:
        stock = cells.stock_of(subject)
        stacked = [row for row in rows if stock.pieces and REFERENCE not in row.values]
        stacks = {row.id: self.stack_at(subject, stock, row) for row in stacked}
        return {
            (pk, BLOCKS): _("no stack") if stack is None else cells.stack_in_words(stack) or NOTHING
            for pk, stack in stacks.items()
        }

    def grids(self, subject: Subject, rows: Sequence[GridRow], before_adjustment: bool) -> list[Grid]:
        passes, placeholders = self.passes(subject), self.placeholders(subject, rows)
        wanted = {NOMINAL, *self.optional_columns(subject), *(key for keys in passes for key in keys)}
        grids = []
        for group, title in self.groups.items():
            own = [row for row in rows if row.group == group]
            if own or group in self.groups_in_use(subject):
                order = [(row.id, key) for keys in passes for row in own for key in keys]
                shown = cells.shown(self.columns(subject, group), wanted, own)
                grids.append(Grid(shown, own, order, group, title, placeholders=placeholders))
        return grids

    def check_cell(self, subject: Subject, column: str, text: str) -> None:
        if column == BLOCKS:
            cells.check_blocks(subject, text)
        elif column != LABEL:
            check_reading(text, self.reading_unit(subject))

    def arrange(self, rows: Sequence[GridRow]) -> list[GridRow]:
        return sorted(rows, key=lambda row: (list(self.groups).index(row.group), cells.nominal_of(row)))

    # The worksheet

    def excused(self, subject: Subject) -> Collection[str]:
        """The keys of the procedure's influences that this way of measuring does not have."""
        return ()

    def worksheet(self, subject: Subject, rows: Sequence[GridRow]) -> Document:
        given, excused = subject.setting("influences", {}), self.excused(subject)
        return {
            "procedure": self.name,
            "unit": subject.unit,
            "instrument": _for_the_engine(subject.specification),
            **{name: subject.setting(name, {}) for name in ("method", "conditions")},
            "influences": {key: each for key, each in given.items() if key not in excused},
            "standards": length.entries(subject.standards),
            "readings": [self._reading(subject, row) for row in rows],
        }

    def _reading(self, subject: Subject, row: GridRow) -> Document:
        reading = {
            "nominal": row.number(NOMINAL),
            self.group_field: row.group or None,
            "label": row.values.get(LABEL),
            "blocks": cells.names_in(row.values[BLOCKS]) if BLOCKS in row.values else None,
            **{key: cells.value_in(row, key) for key in (REFERENCE, SETTING)},
            "values": cells.values_in(row, READING) or None,
            **self.row_extras(subject, row),
        }
        return {name: value for name, value in reading.items() if value is not None}

    def row_extras(self, subject: Subject, row: GridRow) -> Document:
        return {}

    def column_at(self, path: str) -> str | None:
        return cells.column_at(path)

    # The results

    def point_label(self, worksheet: Document, point: LengthPoint) -> str:
        where = self.groups.get(point[self.group_field] or "") or point["label"]
        return ", ".join(map(str, filter(None, [quantity(point["reported"]["nominal"], worksheet["unit"]), where])))

    def budget_chart(self, result: LengthResult, index: int) -> tuple[str, str] | None:
        drawn = report.shares_chart(result, index)
        return (_("How the shares change with length"), drawn) if drawn else None

    def naming_cells(self, points: Sequence[LengthPoint]) -> list[Cell[LengthPoint]]:
        """Returns the report's columns between the nominal and the figures."""
        return []

    def table(
        self, result: LengthResult, title: StrOrPromise, indexed: report.Indexed, *, joined: bool = True
    ) -> Table:
        points = [point for _index, point in indexed]
        shown = [report.nominal_cell(result), *self.naming_cells(points), *report.result_cells(result, points)]
        chart = report.chart(result, [Trace(report.measurand(result), points)], joined=joined)
        return Table(title, point_lines(indexed, shown), chart)

    def report(self, subject: Subject, worksheet: Document, result: LengthResult) -> Report:
        if not result["points"]:
            return Report([])
        return replace(self.filled_report(result), scope=self.scope(subject, worksheet, result))

    def left_out(self, subject: Subject, worksheet: Document) -> list[str]:
        """The names of the item's parts and functions for which the worksheet has no point."""
        planned = {row.get(self.group_field, "") for row in worksheet["readings"]}
        return [str(self.groups[group]).lower() for group in self.groups_in_use(subject) if group not in planned]

    def scope(self, subject: Subject, worksheet: Document, result: LengthResult) -> list[str]:
        """Says what the results and their verdict do not cover, for the certificate's first page."""
        said = []
        if names := self.left_out(subject, worksheet):
            shown = "; ".join(names[:MAX_NAMED]) + ("; …" if len(names) > MAX_NAMED else "")
            said.append(_("Not calibrated: %(parts)s.") % {"parts": shown})
        if result["summary"]["decision"] and (count := sum(not point["limits"] for point in result["points"])):
            words = ngettext(
                "%(count)d result has no limit, and the verdict does not cover it.",
                "%(count)d results have no limit, and the verdict does not cover them.",
                count,
            )
            said.append(words % {"count": count})
        return said

    def filled_report(self, result: LengthResult) -> Report:
        tables = []
        for group, title in self.groups.items():
            if own := [(i, point) for i, point in enumerate(result["points"]) if (point["group"] or "") == group]:
                tables.append(self.table(result, title, own, joined=not report.is_deviation(result)))
        return Report(tables, report.largest(result), report.notes(result))

    def item_facts(self, subject: Subject, worksheet: Document) -> list[Fact]:
        shown = {path: each for path, each in self.instrument_fields(subject.unit).items() if path in ON_CERTIFICATES}
        found = [*facts(shown, subject.specification), *length_fields.assumed_expansion(subject.specification)]
        if "range" in subject.specification:
            found += phrases.calibrated_range([row["nominal"] for row in worksheet["readings"]], subject.unit)
        return found

    def method_facts(self, subject: Subject) -> list[Fact]:
        return facts(self.method_fields(subject), subject.setup)

    def condition_facts(self, subject: Subject) -> list[Fact]:
        found = facts({**room(), **length_fields.measured_temperatures()}, subject.setup)
        further = facts(self.further_conditions(), subject.setup)
        return found and [*found, *further, Fact(_("Reference temperature"), quantity(20, "degC"))]

    def limits_in_words(self, subject: Subject) -> str:
        limited = {path: each for path, each in self.instrument_fields(subject.unit).items() if path.endswith(LIMITS)}
        return phrases.limits(limited, subject.specification, lambda path: path.endswith("mpe"))


ON_CERTIFICATES = ("item", "scale_type", "range", "resolution", "material", "expansion")
LIMITS = ("mpe", "limits", "limit")


def _for_the_engine(specification: Document) -> Document:
    return {name: value for name, value in specification.items() if name in LengthInstrument.model_fields}
