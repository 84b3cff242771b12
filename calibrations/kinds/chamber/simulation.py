"""A chamber's display alone, fed from a simulator."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop, pgettext

from calibrations.kinds import phrases
from calibrations.kinds.base import NOMINAL, Grid, GridColumn, GridRow, Kind, Role, Subject
from calibrations.kinds.chamber import fields
from calibrations.kinds.chamber.capability import DisplayCapability
from calibrations.kinds.charts import Trace, axis_label, error_chart
from calibrations.kinds.report import (
    Cell,
    Figure,
    Heading,
    Report,
    Table,
    error_cell,
    mpe_cell,
    point_lines,
    uncertainty_cells,
)
from instruments.standards.kinds.base import standard_entry
from instruments.standards.kinds.chamber import ambient
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.errors import engine_refusals
from labsys.core.forms.fields import AmountField, Choice, NumberField, RangeField
from labsys.core.forms.layout import Fact, Fields, Section, facts
from labsys.core.wording import NOTHING, interval, number, quantity
from labsys.metrology.procedures.chamber.signals import SimulationMethod, SimulationWorksheet
from labsys.metrology.sensors import THERMOCOUPLE_RANGES
from labsys.metrology.stored import SimulationPoint, SimulationResult
from labsys.metrology.units import symbol
from labsys.tabular.numbers import plain

REPEATS = (1, 2, 3)


def directions() -> dict[str, str]:
    return {"up": pgettext("a signal", "rising"), "down": pgettext("a signal", "falling")}


def _connection(unit: str) -> Fields:
    junction = _("Only where a thermocouple's voltage is set. Usually 0 °C.")
    return {
        "method.junction_temperature": NumberField(_("Reference junction at"), "degC", help_text=junction),
        "method.junction_half_width": NumberField(_("Reference junction known to ±"), "K"),
        "method.leads_half_width": NumberField(_("Effect of the leads ±"), unit),
    }


class ChamberDisplay(Kind[SimulationResult, SimulationPoint]):
    name = "chamber-simulation"
    usual_name = gettext_lazy("Display of a chamber")
    usual_code = "K-02"
    usual_title = gettext_noop("Calibration of a chamber's display by a simulated signal")
    capability = DisplayCapability()
    label = gettext_lazy("Display of a chamber, by a simulated signal")
    units = dict.fromkeys(("degC", "%RH"))
    entry_template = "calibrations/kinds/chamber_simulation.html"
    roles = (Role("simulator", gettext_lazy("Simulator"), ("signal-simulator",)),)
    checklist = {"display": gettext_lazy("Display"), "labels": gettext_lazy("Labels"), "wiring": gettext_lazy("Wiring")}

    def specification_fields(self, unit: str) -> Fields:
        signals = {
            "current": _("Current"),
            "voltage": _("Voltage"),
            "pt100": "Pt100",
            "thermocouple": _("Thermocouple"),
        }
        ends = _("In mA or V, if not 4 to 20 mA or 0 to 10 V.")
        return {
            "range": RangeField(_("Range"), unit, required=True),
            "resolution": NumberField(_("Resolution"), unit, required=True),
            "signal.kind": Choice(_("Input"), signals),
            "signal.thermocouple": Choice(_("Type of thermocouple"), {t: t for t in THERMOCOUPLE_RANGES}, NOTHING),
            "signal.range": RangeField(_("Signal over the range"), help_text=ends),
            "mpe": AmountField(_("Permissible error"), unit),
        }

    def further_fields(self, unit: str) -> Fields:
        return ambient()

    def check_specification(self, unit: str, specification: Document) -> None:
        try:
            metrology.parse({"procedure": self.name, "unit": unit, "instrument": specification})
        except metrology.WorksheetError as error:
            paths = {"unit": "signal.kind"}
            raise metrology.WorksheetError(
                metrology.Problem(paths.get(p.path, p.path.removeprefix("instrument.")), p.template, p.parameters)
                for p in error.problems
            ) from None

    def summary(self, unit: str, specification: Document) -> str:
        return interval(specification["range"], unit)

    def procedure_sections(self) -> list[Section]:
        return [Section(_("The usual connection"), _connection(""))]

    def check_defaults(self, defaults: Document) -> None:
        with engine_refusals("defaults.method"):
            metrology.validate(SimulationMethod, defaults.get("method", {}))

    def method_fields(self, subject: Subject) -> Fields:
        return _connection(subject.unit)

    def bench_sections(self, subject: Subject) -> list[Section]:
        return [Section(_("Conditions"), fields.room())]

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        low, high = (Decimal(str(end)) for end in subject.specification["range"])
        return [GridRow({NOMINAL: plain(low + (high - low) * quarter / 4)}) for quarter in range(5)]

    def _sheet(self, subject: Subject) -> SimulationWorksheet | None:
        try:
            return metrology.validate(SimulationWorksheet, self.worksheet(subject, []))
        except metrology.WorksheetError:
            return None  # the run's findings say why

    def columns(self, subject: Subject, group: str) -> Mapping[str, GridColumn]:
        unit, sheet = symbol(subject.unit), self._sheet(subject)
        every = [
            GridColumn(NOMINAL, _("Nominal"), unit),
            GridColumn("signal", _("Set"), symbol(sheet.signal_unit) if sheet else ""),
            *(GridColumn(f"up_{n}", f"↑ {n}", pgettext("a signal", "rising")) for n in REPEATS),
            *(GridColumn(f"down_{n}", f"↓ {n}", pgettext("a signal", "falling"), falling=True) for n in REPEATS),
        ]
        return {} if group else {column.key: column for column in every}

    def grids(self, subject: Subject, rows: Sequence[GridRow], before_adjustment: bool) -> list[Grid]:
        sheet = self._sheet(subject)
        nominals = {row.id: row.number(NOMINAL) or 0 for row in rows}
        settings = {
            (pk, "signal"): number(sheet.setting(value))
            for pk, value in nominals.items()
            if sheet and sheet.can_simulate(value)
        }
        order = [(row.id, "up_1") for row in rows]
        return [Grid(list(self.columns(subject, "").values()), rows, order, placeholders=settings)]

    def worksheet(self, subject: Subject, rows: Sequence[GridRow]) -> Document:
        def series(row: GridRow, way: str) -> list[float] | None:
            return [value for n in REPEATS if (value := row.number(f"{way}_{n}")) is not None] or None

        return {
            "procedure": self.name,
            "unit": subject.unit,
            "instrument": subject.specification,
            "method": subject.setting("method", {}),
            "conditions": subject.setting("conditions", {}),
            "standards": [standard_entry(used) for used in subject.standards],
            "readings": [
                {key: row.number(key) for key in (NOMINAL, "signal")} | {way: series(row, way) for way in directions()}
                for row in rows
            ],
        }

    def column_at(self, path: str) -> str | None:
        way, _dot, position = path.partition(".")
        return f"{way}_{int(position) + 1}" if way in directions() and position.isdecimal() else None

    def point_label(self, worksheet: Document, point: SimulationPoint) -> str:
        return f"{quantity(point['reported']['nominal'], worksheet['unit'])}, {directions()[point['direction']]}"

    def report(self, subject: Subject, worksheet: Document, result: SimulationResult) -> Report:
        points, unit, words = result["points"], result["unit"], directions()
        if not points:
            return Report([])
        simulated = Heading(_("Simulated"), unit, detail=True, means="reference")
        display = Heading(_("Display"), unit, detail=True, means="indication")
        cells: list[Cell[SimulationPoint]] = [
            (Heading(_("Nominal"), unit, means="nominal"), lambda p: Figure(p["reported"]["nominal"])),
            (Heading(_("Direction"), words=True, means="direction"), lambda point: words[point["direction"]]),
            (Heading(_("Signal"), result["signal_unit"], detail=True), lambda p: Figure(p["reported"]["signal"])),
            (simulated, lambda p: Figure(p["reported"]["reference"])),
            (display, lambda p: Figure(p["reported"]["indication"])),
            error_cell(unit),
            *uncertainty_cells(points, unit),
        ]
        if points[0]["mpe"] is not None:
            cells.append(mpe_cell(unit))
        traces = [
            Trace(label.capitalize(), [p for p in points if p["direction"] == way], way) for way, label in words.items()
        ]
        chart = error_chart(traces, axis_label(_("Simulated"), unit), axis_label(_("Error"), unit))
        lines = point_lines(enumerate(points), cells, together=lambda point: point["row"])
        decision = result["summary"]["error_plus_U_decision"]
        requirement = _("Error plus U within the limit, which the method asks of each result under any decision rule")
        return Report(
            [Table("", lines, chart)],
            notes=[_("The error is the display's indication minus the simulated value.")],
            requirements=[(requirement, decision)] if decision else [],
            scope=[_("The results hold for the display alone, and not for its sensor or for the chamber.")],
        )

    def item_facts(self, subject: Subject, worksheet: Document) -> list[Fact]:
        return facts(self.specification_fields(subject.unit), subject.specification)

    def method_facts(self, subject: Subject) -> list[Fact]:
        tables = {"pt100": _("Simulated signal, by IEC 60751"), "thermocouple": _("Simulated signal, by IEC 60584")}
        method = tables.get(subject.specification["signal"]["kind"], _("Simulated signal"))
        return [Fact(_("Kind of calibration"), method), *facts(self.method_fields(subject), subject.setup)]

    def condition_facts(self, subject: Subject) -> list[Fact]:
        return facts(fields.room(), subject.setup)

    def limits_in_words(self, subject: Subject) -> str:
        return phrases.permissible_error(subject.specification.get("mpe"), subject.unit)
