"""Dial pressure gauges and aneroid barometers."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.kinds.base import (
    NOMINAL,
    Column,
    Grid,
    Kind,
    Role,
    Row,
    Subject,
    standard_entry,
    without_trailing_gaps,
)
from calibrations.kinds.pressure import fields, grid
from calibrations.kinds.pressure.report import directions, report
from calibrations.kinds.report import Report
from instruments.kinds import Document
from labsys import metrology
from labsys.core.errors import engine_refusals
from labsys.core.forms.layout import Fact, Fields, Section, facts
from labsys.core.wording import interval, number, quantity
from labsys.metrology.procedures.pressure_gauge import GaugeConditions, GaugeInstrument, GaugeMethod, suggest_sequence
from labsys.metrology.units import PRESSURE_UNITS, convert


class PressureGauge(Kind):
    name = "pressure-gauge"
    label = gettext_lazy("Pressure gauge")
    units = PRESSURE_UNITS
    entry_template = "kinds/pressure_gauge.html"
    roles = (
        Role("reference", gettext_lazy("Reference"), ("pressure-standard",)),
        Role(
            "barometer",
            gettext_lazy("Barometer"),
            ("pressure-standard",),
            gettext_lazy("Only for an absolute gauge against a reference that shows gauge pressure."),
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

    def _suggested(self, subject: Subject) -> str:
        instrument = metrology.validate(GaugeInstrument, subject.specification)
        return suggest_sequence(instrument, subject.setting("details.family", "cg17"))

    def method_fields(self, subject: Subject) -> Fields:
        return fields.run_method(subject.unit, self._suggested(subject))

    def bench_sections(self, subject: Subject) -> list[Section]:
        return [
            Section(_("Conditions"), {**fields.room(), **fields.medium(), **fields.position()}),
            Section(_("Checks before measuring"), fields.checks(subject.unit), folded=True),
            Section(_("Height and separator"), fields.head(subject.unit), folded=True),
        ]

    def guidance(self, subject: Subject) -> Any:
        planned = grid.plan_of(subject)
        return planned and {"plan": planned, "preload_steps": json.dumps(grid.preload_steps(subject, planned))}

    def propose(self, subject: Subject, before_adjustment: bool) -> list[Row]:
        return grid.propose(subject, before_adjustment)

    def grids(self, subject: Subject, rows: Sequence[Row], before_adjustment: bool) -> list[Grid]:
        return [grid.grid(subject, rows, before_adjustment)]

    def columns(self, subject: Subject, group: str) -> Mapping[str, Column]:
        return {} if group else grid.columns(subject)

    def worksheet(self, subject: Subject, rows: Sequence[Row]) -> Document:
        conditions = dict(subject.setting("conditions", {}))
        if air := conditions.pop("air_pressure_hpa", None):
            conditions["barometric_pressure"] = convert(air, "hPa", subject.unit)
        lists = grid.lists_in_use(subject, rows)
        return {
            "procedure": self.name,
            "unit": subject.unit,
            "instrument": subject.specification,
            "method": subject.setting("method", {}),
            "conditions": conditions,
            "checks": subject.setting("checks", {}),
            "standards": [standard_entry(used) for used in subject.standards],
            "readings": [self._reading(row, lists) for row in rows],
        }

    def _reading(self, row: Row, lists: Sequence[str]) -> Document:
        series = {name: without_trailing_gaps([row.number(f"{name}_{n}") for n in grid.SERIES]) for name in lists}
        return {"nominal": row.number(NOMINAL), **series}

    def column_at(self, path: str) -> str | None:
        name, _dot, index = path.partition(".")
        return f"{name}_{int(index) + 1}" if index else name

    def point_label(self, worksheet: Document, point: Document) -> str:
        return f"{quantity(point['reported']['nominal'], worksheet['unit'])}, {directions()[point['direction']]}"

    def report(self, subject: Subject, worksheet: Document, result: Document) -> Report:
        return report(worksheet, result)

    def item_facts(self, subject: Subject, worksheet: Document) -> list[Fact]:
        shown = {**fields.instrument(subject.unit), "mpe": fields.further_instrument(subject.unit)["mpe"]}
        del shown["pointer_stop"]
        found = facts(shown, {"mode": "gauge", **subject.specification})
        nominals = [row["nominal"] for row in worksheet["readings"]]
        if nominals:
            found.insert(1, Fact(_("Calibrated range"), interval([min(nominals), max(nominals)], subject.unit)))
        return found

    def method_facts(self, subject: Subject) -> list[Fact]:
        shown = self.method_fields(subject)
        del shown["method.calibrated_range"], shown["method.report"]
        return facts(shown, subject.setup)

    def condition_facts(self, subject: Subject) -> list[Fact]:
        height = {"conditions.height": fields.head(subject.unit)["conditions.height"]}
        return facts({**fields.room(), **fields.medium(), **fields.position(), **height}, subject.setup)

    def limits_in_words(self, subject: Subject) -> str:
        if (mpe := subject.specification.get("mpe")) is not None:
            words = fields.further_instrument(subject.unit)["mpe"].display(mpe)  # type: ignore[attr-defined]
            return _("permissible error ± (%(amount)s)") % {"amount": words}
        grade = fields.ClassField().display(subject.specification.get("accuracy_class"))
        return _("accuracy class %(class)s") % {"class": grade}
