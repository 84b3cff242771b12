"""Any instrument or item for which the laboratory has written a model."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.kinds import phrases
from calibrations.kinds.base import NOMINAL, Grid, GridColumn, GridRow, Kind, Role, Subject
from calibrations.kinds.budget import definition, fields, names, worksheet
from calibrations.kinds.budget.capability import BudgetCapability
from calibrations.kinds.budget.definition import ROLES
from calibrations.kinds.budget.description import inputs_table
from calibrations.kinds.budget.report import report
from calibrations.kinds.budget.roles import KINDS, channel_fields, has_channels, kinds_in
from calibrations.kinds.budget.sources import TYPED_AT_POINTS, source_of
from calibrations.kinds.fields import room_with_air_pressure
from calibrations.kinds.report import Report, Table
from instruments.standards.kinds.base import hold_to
from labsys import metrology
from labsys.core.api.shapes import ANY_NAME
from labsys.core.documents import Document
from labsys.core.errors import Invalid
from labsys.core.forms.fields import NumberField, RangeField
from labsys.core.forms.layout import Fact, Fields, Section, facts
from labsys.core.wording import interval, quantity
from labsys.metrology.noise import outside
from labsys.metrology.procedures.budget import ModelInstrument
from labsys.metrology.stored import BudgetPoint, BudgetResult
from labsys.metrology.units import symbol
from labsys.metrology.units.scales import printed_unit
from labsys.tabular.numbers import plain

EVEN_STEPS = 4


class BudgetKind(Kind[BudgetResult, BudgetPoint]):
    name = "budget"
    usual_code = "M-01"
    label = gettext_lazy("Other instrument")
    units = None
    capability = BudgetCapability()
    entry_template = "calibrations/kinds/budget.html"
    revision_editor = "calibrations.calculators.budget.views.edit_revision"
    shares_standards = True
    roles = tuple(Role(name, label, KINDS) for name, label in ROLES.items())
    checklist = {
        "damage": gettext_lazy("Damage"),
        "dirt": gettext_lazy("Cleanliness"),
        "function": gettext_lazy("Function"),
        "markings": gettext_lazy("Markings"),
    }

    def specification_fields(self, unit: str) -> Fields:
        return fields.instrument(unit)

    def check_specification(self, unit: str, specification: Document) -> None:
        hold_to(fields.instrument(unit), specification, "specification")
        instrument = metrology.validate(ModelInstrument, specification)
        if instrument.range and instrument.nominal is not None:
            raise Invalid.at("specification.nominal", _("Give a range or a nominal value, not both."))
        if instrument.mpe and instrument.mpe.of_span and not instrument.range:
            raise Invalid.at("specification.range", _("A fraction of the span needs the instrument's range."))

    def summary(self, unit: str, specification: Document) -> str:
        if specification.get("range"):
            return interval(specification["range"], unit)
        return symbol(unit) if specification.get("nominal") is None else quantity(specification["nominal"], unit)

    def procedure_sections(self) -> list[Section]:
        return [
            Section(_("Model"), {**fields.formula(), **fields.certified()}),
            Section(_("Evaluation"), {**fields.inputs(), **fields.evaluation()}),
        ]

    def procedure_tables(self, defaults: Document) -> dict[str, Table]:
        return {"inputs": inputs_table(defaults["inputs"])} if defaults else {}

    def check_defaults(self, defaults: Document) -> None:
        definition.check(defaults)

    def initial_setup(self, subject: Subject) -> Document:
        """Adds nothing, but refuses an instrument that the model cannot serve."""
        units = {"unit": symbol(subject.setup["unit"]), "own": symbol(subject.unit)}
        if not worksheet.converts(subject):
            message = _("This procedure works in %(unit)s, and cannot give results in the instrument's %(own)s.")
            raise Invalid.at("procedure", message % units)
        if not worksheet.fits(subject):
            message = _(
                "This procedure's formula, or an uncertainty that grows with the reading, depends on where %(unit)s "
                "has its zero, and would give another result in %(own)s. Use a procedure written in %(own)s."
            )
            raise Invalid.at("procedure", message % units)
        if _inputs(subject, "resolution") and not subject.specification.get("resolution"):
            raise Invalid.at("instrument", _("This procedure needs the instrument's resolution. Fill it in first."))
        return {}

    def roles_of(self, defaults: Document) -> Sequence[Role]:
        if not defaults:
            return self.roles
        served = {entry.get("standard"): (name, entry) for name, entry in defaults["inputs"].items()}
        return [_serving(defaults, role, *served[role.name]) for role in self.roles if role.name in served]

    def method_fields(self, subject: Subject) -> Fields:
        return {}

    def bench_sections(self, subject: Subject) -> list[Section]:
        labels = {name: _named(name, entry) for name, entry in subject.setup["inputs"].items()}
        return [
            Section(_("Values for the whole run"), _run_fields(subject, labels)),
            Section(_("Channels"), channel_fields(self.roles_in_use(subject)), folded=not has_channels(subject)),
            Section(_("Conditions"), room_with_air_pressure()),
        ]

    def possible_setup_fields(self, subject: Subject) -> Fields:
        values = {f"values.{ANY_NAME}": NumberField(_("Values for the whole run"))}
        return {**values, **channel_fields(self.roles), **room_with_air_pressure()}

    def guidance(self, subject: Subject) -> Any:
        typed = _inputs(subject, *TYPED_AT_POINTS)
        return [Fact(name, entry["label"]) for name, entry in typed.items() if entry.get("label")]

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        ends = subject.specification.get("range")
        nominals = [worksheet.converted(subject, point) for point in subject.setting("points", [])]
        if subject.specification.get("nominal") is not None:
            nominals = [subject.specification["nominal"]]
        elif ends:
            even = [float(f"{ends[0] + (ends[1] - ends[0]) * n / EVEN_STEPS:.12g}") for n in range(EVEN_STEPS + 1)]
            nominals = [nominal for nominal in nominals if not outside(nominal, *ends)] or even
        return [GridRow({NOMINAL: plain(nominal)}) for nominal in nominals]

    def grids(self, subject: Subject, rows: Sequence[GridRow], before_adjustment: bool) -> list[Grid]:
        columns = list(self.columns(subject, "").values())
        order = [(row.id, column.key) for row in rows for column in columns[1:]]
        repeats = names.repeats([row.number(NOMINAL) for row in rows])
        captions = {rows[index].id: names.repeat_in_words(n).replace(" ", "\u00a0") for index, n in repeats.items()}
        return [Grid(columns, rows, order, captions=captions)]

    def arrange(self, rows: Sequence[GridRow]) -> list[GridRow]:
        """In the order of measuring, which is that in which they were laid out and added."""
        return list(rows)

    def columns(self, subject: Subject, group: str) -> Mapping[str, GridColumn]:
        """The first reading of each input, then the second of each, and so on."""
        found = []
        for name, entry in subject.setup["inputs"].items():
            keys, unit = worksheet.column_keys(name, entry), symbol(printed_unit(worksheet.unit_of(subject, entry)))
            found += [(n, GridColumn(key, f"{name} {n}" if keys[1:] else name, unit)) for n, key in enumerate(keys, 1)]
        typed = {column.key: column for _n, column in sorted(found, key=lambda each: each[0])}
        return {} if group else {NOMINAL: GridColumn(NOMINAL, _("Nominal"), symbol(subject.unit)), **typed}

    def worksheet(self, subject: Subject, rows: Sequence[GridRow]) -> Document:
        return worksheet.worksheet(subject, rows)

    def column_at(self, path: str) -> str | None:
        if found := re.fullmatch(r"values\.(\w+)(?:\.(\d+))?", path):
            return f"{found[1]}_{int(found[2] or 0) + 1}"
        return NOMINAL if path == NOMINAL else None

    def point_label(self, worksheet: Document, point: BudgetPoint) -> str:
        return names.point_name(worksheet, point)

    def report(self, subject: Subject, worksheet: Document, result: BudgetResult) -> Report:
        return report(subject.setup, worksheet, result)

    def item_facts(self, subject: Subject, worksheet: Document) -> list[Fact]:
        found = facts(fields.instrument(subject.unit), subject.specification)
        if subject.specification.get("range"):
            found[1:1] = phrases.calibrated_range([row["nominal"] for row in worksheet["readings"]], subject.unit)
        return found

    def method_facts(self, subject: Subject) -> list[Fact]:
        return facts(channel_fields(self.roles_in_use(subject)), subject.setup)

    def condition_facts(self, subject: Subject) -> list[Fact]:
        values = _run_fields(subject, names.printed_names(subject.setup["inputs"]))
        return facts({**room_with_air_pressure(), **values}, subject.setup)

    def limits_in_words(self, subject: Subject) -> str:
        if worksheet.limits(subject):
            written = RangeField("", subject.setup["unit"]).display(subject.setup["limits"])
            return _("the procedure's limits, %(limits)s") % {"limits": written}
        return phrases.permissible_error(subject.specification.get("mpe"), subject.unit)


def _inputs(subject: Subject, *sources: str) -> Document:
    return {name: entry for name, entry in subject.setup["inputs"].items() if source_of(entry) in sources}


def _named(name: str, entry: Document) -> str:
    return f"{entry['label']} ({name})" if entry.get("label") else name


def _serving(defaults: Document, role: Role, name: str, entry: Document) -> Role:
    unit = (entry.get("unit") or "1") if definition.has_units(defaults) else defaults["unit"]
    advice = _("For %(input)s. If you choose several, each point uses the narrowest that covers it.")
    label = names.printed_names(defaults["inputs"])[name]
    return replace(role, label=label, kinds=kinds_in(unit), help=advice % {"input": _named(name, entry)})


def _run_fields(subject: Subject, labels: Mapping[str, str]) -> Fields:
    return {
        f"values.{name}": NumberField(labels[name], printed_unit(entry.get("unit") or ""))
        for name, entry in _inputs(subject, "run").items()
    }
