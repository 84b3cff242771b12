"""Dial pressure gauges and aneroid barometers."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from calibrations.kinds import phrases
from calibrations.kinds.base import (
    NOMINAL,
    Grid,
    GridColumn,
    GridRow,
    Kind,
    Role,
    Subject,
    without_trailing_gaps,
)
from calibrations.kinds.fields import room_with_air_pressure
from calibrations.kinds.pressure import fields, grid, loads
from calibrations.kinds.pressure.capability import GaugeCapability
from calibrations.kinds.pressure.loads import LOAD
from calibrations.kinds.pressure.report import directions, report
from calibrations.kinds.report import Report
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.errors import engine_refusals
from labsys.core.forms.layout import Fact, Fields, Section, facts
from labsys.core.wording import interval, number, quantity
from labsys.metrology.procedures.pressure_gauge import GaugeConditions, GaugeInstrument, GaugeMethod, suggest_sequence
from labsys.metrology.stored import GaugePoint, GaugeResult
from labsys.metrology.units import PRESSURE_UNITS, convert

BAROMETER_KPA = (50, 120)
# The checks that a certificate prints among the conditions. The others go with the method.
AS_CONDITIONS = ("conditions.soak_hours", "checks.tilt")


class PressureGauge(Kind[GaugeResult, GaugePoint]):
    name = "pressure-gauge"
    usual_name = gettext_lazy("Pressure gauge")
    usual_code = "P-01"
    usual_title = gettext_noop("Calibration of dial pressure gauges")
    label = gettext_lazy("Pressure gauge")
    units = PRESSURE_UNITS
    capability = GaugeCapability()
    entry_template = "calibrations/kinds/pressure_gauge.html"
    roles = (
        Role("reference", gettext_lazy("Reference"), ("pressure-standard", "piston-gauge")),
        Role(
            "barometer",
            gettext_lazy("Barometer"),
            ("pressure-standard",),
            gettext_lazy("Only for an absolute gauge against a reference that gives gauge pressure."),
        ),
    )
    checklist = {
        "damage": gettext_lazy("Case and pointer"),
        "dirt": gettext_lazy("Cleanliness"),
        "thread": gettext_lazy("Thread"),
        "glass": gettext_lazy("Glass"),
        "markings": gettext_lazy("Markings on the dial"),
    }

    def specification_fields(self, unit: str) -> Fields:
        return fields.instrument(unit)

    def further_fields(self, unit: str) -> Fields:
        return fields.further_instrument(unit)

    def check_specification(self, unit: str, specification: Document) -> None:
        metrology.validate(GaugeInstrument, specification)

    def summary(self, unit: str, specification: Document) -> str:
        span = interval(specification["range"], unit)
        if grade := specification.get("accuracy_class"):
            return _("%(range)s, class %(class)s") % {"range": span, "class": number(grade)}
        return span

    def procedure_defaults(self) -> Document:
        return {
            "details": {"family": "cg17", "read": "gauge", "position": "vertical"},
            "method": {"subdivisions": 5, "budget": "ea-4/02", "report": "directions"},
            "conditions": {"medium": {"name": "air"}},
        }

    def procedure_sections(self) -> list[Section]:
        return [
            Section(_("Method"), {**fields.procedure_only(), **fields.shared_method()}),
            Section(_("The usual set-up"), {**fields.medium(), **fields.position(), **fields.gravity()}),
        ]

    def check_defaults(self, defaults: Document) -> None:
        for name, model in (("method", GaugeMethod), ("conditions", GaugeConditions)):
            with engine_refusals(f"defaults.{name}"):
                metrology.validate(model, defaults.get(name, {}))

    def initial_setup(self, subject: Subject) -> Document:
        return {"method.sequence": self._suggested(subject)}

    def setup_in_force(self, setup: Document, adjusted: bool) -> Document:
        """Unless the gauge was adjusted, nothing entered for that case may hide a failed check."""
        if adjusted or "after_adjustment" not in (setup.get("checks") or {}):
            return setup
        return {**setup, "checks": {name: each for name, each in setup["checks"].items() if name != "after_adjustment"}}

    def _suggested(self, subject: Subject) -> str:
        instrument = metrology.validate(GaugeInstrument, subject.specification)
        low, high = (convert(end, subject.unit, "kPa") for end in instrument.range)
        if instrument.mode == "absolute" and BAROMETER_KPA[0] <= low and high <= BAROMETER_KPA[1]:
            return "barometer"
        return suggest_sequence(instrument, subject.setting("details.family", "cg17"))

    def method_fields(self, subject: Subject) -> Fields:
        return fields.run_method(subject.unit, self._suggested(subject))

    def bench_sections(self, subject: Subject) -> list[Section]:
        # Every field is in some section, so that one request can choose a piston gauge and give its conditions.
        piston = fields.piston(subject.specification.get("mode") == "absolute")
        return [
            Section(_("Conditions"), {**room_with_air_pressure(), **fields.medium(), **fields.position()}),
            Section(_("Gravity and piston gauge"), piston, folded=not loads.pistons(subject)),
            Section(_("Checks before measuring"), fields.confirmation()),
            Section(_("The checks one by one"), fields.checks(subject.unit), folded=True),
            Section(
                _("Checks after an adjustment"),
                fields.checks_after_adjustment(subject.unit),
                _("Only for an adjusted gauge. A check that is not repeated here stands as it was found."),
                folded=True,
            ),
            Section(_("Height and separator"), fields.head(subject.unit), folded=True),
        ]

    def possible_setup_fields(self, subject: Subject) -> Fields:
        """An absolute gauge has the most."""
        return super().possible_setup_fields(replace(subject, specification={"mode": "absolute", "range": [0, 1]}))

    def guidance(self, subject: Subject) -> Any:
        planned = grid.plan_of(subject)
        steps = planned and json.dumps(grid.preload_steps(subject, planned))
        oil_free = bool(subject.specification.get("special_medium"))
        return {"plan": planned, "preload_steps": steps, "loads": bool(loads.pistons(subject)), "oil_free": oil_free}

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        return grid.propose(subject, before_adjustment)

    def grids(self, subject: Subject, rows: Sequence[GridRow], before_adjustment: bool) -> list[Grid]:
        return [grid.grid(subject, rows, before_adjustment)]

    def columns(self, subject: Subject, group: str) -> Mapping[str, GridColumn]:
        return {} if group else grid.columns(subject)

    def check_cell(self, subject: Subject, column: str, text: str) -> None:
        loads.read(subject, text)

    def worksheet(self, subject: Subject, rows: Sequence[GridRow]) -> Document:
        return {
            "procedure": self.name,
            "unit": subject.unit,
            "instrument": {"mode": "gauge", **subject.specification},
            "method": subject.setting("method", {}),
            "conditions": fields.in_unit(subject.setting("conditions", {}), subject.unit),
            "checks": subject.setting("checks", {}),
            "standards": loads.standard_entries(subject),
            "readings": [self._reading(subject, row) for row in rows],
        }

    def _reading(self, subject: Subject, row: GridRow) -> Document:
        lists = grid.lists_in_use(subject, row)
        series = {name: without_trailing_gaps([row.number(f"{name}_{n}") for n in grid.SERIES]) for name in lists}
        load = loads.in_reading(subject, row.values[LOAD]) if LOAD in row.values else {}
        return {"nominal": row.number(NOMINAL), **load, **series}

    def column_at(self, path: str) -> str | None:
        name, _dot, index = path.partition(".")
        return f"{name}_{int(index) + 1}" if index else name

    def point_label(self, worksheet: Document, point: GaugePoint) -> str:
        return f"{quantity(point['reported']['nominal'], worksheet['unit'])}, {directions()[point['direction']]}"

    def report(self, subject: Subject, worksheet: Document, result: GaugeResult) -> Report:
        return report(worksheet, result)

    def item_facts(self, subject: Subject, worksheet: Document) -> list[Fact]:
        shown = {**fields.instrument(subject.unit), "mpe": fields.further_instrument(subject.unit)["mpe"]}
        del shown["pointer_stop"]
        found = facts(shown, {"mode": "gauge", **subject.specification})
        nominals = [row["nominal"] for row in worksheet["readings"] if _has_a_result(worksheet, row)]
        found[1:1] = phrases.calibrated_range(nominals, subject.unit)
        return found

    def method_facts(self, subject: Subject) -> list[Fact]:
        shown = self.method_fields(subject)
        del shown["method.calibrated_range"], shown["method.report"]
        if loads.only_pistons(subject):
            del shown["details.read"]
        checks, tick = fields.checks(subject.unit), fields.confirmation()
        if facts(checks, subject.setup):
            tick["checks.confirmed"].label = _("The other checks before measuring are in order")
        checks |= tick | fields.checks_after_adjustment(subject.unit)
        for path in AS_CONDITIONS:
            del checks[path]
        return [*facts(shown, subject.setup), *_piston_facts(subject), *facts(checks, subject.setup)]

    def condition_facts(self, subject: Subject) -> list[Fact]:
        shown = {**room_with_air_pressure(), **fields.medium(), **fields.position()}
        shown |= {path: fields.checks(subject.unit)[path] for path in AS_CONDITIONS}
        shown["conditions.height"] = fields.head(subject.unit)["conditions.height"]
        if loads.pistons(subject):
            shown |= fields.piston(subject.specification.get("mode") == "absolute")
        return facts(shown, subject.setup)

    def label_notices(self, subject: Subject, worksheet: Document, result: GaugeResult) -> list[str]:
        return [_("Tested with oil")] if subject.setting("conditions.medium.name") == "oil" else []

    def limits_in_words(self, subject: Subject) -> str:
        if (mpe := subject.specification.get("mpe")) is not None:
            return phrases.permissible_error(mpe, subject.unit)
        grade = fields.ClassField().display(subject.specification.get("accuracy_class"))
        return _("accuracy class %(class)s") % {"class": grade}


def _has_a_result(worksheet: Document, row: Document) -> bool:
    lists = [row[name] for name in grid.LISTS if name in row]
    read = [number for number, values in enumerate(zip(*lists, strict=False)) if None not in values]
    return len({number % 2 for number in read}) >= (2 if worksheet["method"].get("report") == "mean" else 1)


def _piston_facts(subject: Subject) -> list[Fact]:
    if subject.specification.get("mode") != "absolute":
        words = _("Piston gauge %(serial)s, computed from its load")
    elif any(used["role"] == "barometer" for used in subject.standards):
        words = _("Piston gauge %(serial)s, computed from its load and the barometer")
    else:
        words = _("Piston gauge %(serial)s, computed from its load in vacuum")
    return [
        Fact(_("Reference pressure"), words % {"serial": loads.identifier(each)}) for each in loads.pistons(subject)
    ]
