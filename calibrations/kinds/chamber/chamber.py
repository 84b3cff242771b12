"""Temperature and climatic chambers."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from calibrations.kinds import phrases
from calibrations.kinds.base import NOMINAL, Grid, GridColumn, GridRow, Kind, Role, Subject
from calibrations.kinds.chamber import fields, set_points
from calibrations.kinds.chamber.capability import ChamberCapability
from calibrations.kinds.chamber.pictures import drawing
from calibrations.kinds.chamber.places import chamber_of, places_of
from calibrations.kinds.chamber.report import levels_in_words, report, set_point_words, single_levels, title_of
from calibrations.kinds.chamber.set_points import SET_HUMIDITY
from calibrations.kinds.report import Report
from instruments.standards.kinds.base import standard_entry
from instruments.standards.kinds.chamber import ambient
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.errors import engine_refusals
from labsys.core.forms.layout import Fact, Fields, Section, facts
from labsys.core.wording import interval, number, quantity, significant, with_unit
from labsys.metrology.procedures.chamber.worksheet import Chamber, ChamberMethod
from labsys.metrology.stored import ChamberPoint, ChamberResult
from labsys.tabular.numbers import plain


class ClimaticChamber(Kind[ChamberResult, ChamberPoint]):
    name = "chamber"
    usual_code = "K-01"
    usual_title = gettext_noop("Calibration of temperature and climatic chambers")
    label = gettext_lazy("Temperature or climatic chamber")
    units = {"degC": None}
    capability = ChamberCapability()
    entry_template = "calibrations/kinds/chamber.html"
    planned_columns = (NOMINAL, SET_HUMIDITY)
    roles = (
        Role("thermometer", gettext_lazy("Thermometer"), ("thermometer",)),
        Role("hygrometer", gettext_lazy("Hygrometer"), ("hygrometer",), gettext_lazy("Only for humidity.")),
    )
    checklist = {
        "seal": gettext_lazy("Door seal"),
        "fan": gettext_lazy("Fan and air baffles"),
        "dirt": gettext_lazy("Dirt and rust"),
        "display": gettext_lazy("Display"),
        "labels": gettext_lazy("Labels"),
        "wiring": gettext_lazy("Wiring"),
    }

    def specification_fields(self, unit: str) -> Fields:
        return {**fields.size(), **fields.displays(), **fields.limits()}

    def further_fields(self, unit: str) -> Fields:
        return ambient()

    def check_specification(self, unit: str, specification: Document) -> None:
        metrology.validate(Chamber, specification)

    def summary(self, unit: str, specification: Document) -> str:
        chamber = metrology.validate(Chamber, specification)
        span, volume = chamber.temperature.range, chamber.cubic_metres
        parts = [interval(span, unit) if span else "", with_unit(significant(volume), "m³") if volume else ""]
        return ", ".join(filter(None, parts))

    def procedure_defaults(self) -> Document:
        return {"method": {"kind": "A", "humidity_constant": "absolute-humidity"}}

    def procedure_sections(self) -> list[Section]:
        return [Section(_("Method"), {**fields.method_choice(), **fields.controlled(), **fields.capability()})]

    def check_defaults(self, defaults: Document) -> None:
        with engine_refusals("defaults.method"):
            metrology.validate(ChamberMethod, defaults.get("method", {}))

    def controlled_fields(self) -> Fields:
        return {"method.humidity_constant": fields.controlled()["method.humidity_constant"], **fields.capability()}

    def method_fields(self, subject: Subject) -> Fields:
        return {
            **fields.method_choice(),
            **fields.controlled(),
            "details.set_points": fields.SetPointsField(),
            **fields.places(),
            **fields.capability(),
        }

    def bench_sections(self, subject: Subject) -> list[Section]:
        return [
            Section(_("Conditions"), {**fields.room(), **fields.barometer()}),
            Section(_("Load"), fields.load(), folded=subject.setting("method.kind") == "A"),
            Section(_("Hygrometer"), fields.humidity(), folded=True),
            Section(_("Channels"), {"details.channels": fields.ChannelsField()}, folded=True),
        ]

    def guidance(self, subject: Subject) -> Any:
        return {"drawing": drawing(chamber_of(subject).sides, places_of(subject))}

    def places(self, subject: Subject) -> dict[str, str]:
        """Returns each place's label by its name, with the reference first."""
        return {place.name: f"{place.name}, {place.words}".rstrip(", ") for place in places_of(subject)}

    def set_point_row(self, temperature: str, humidity: str) -> GridRow:
        return GridRow({NOMINAL: temperature, **({SET_HUMIDITY: humidity} if humidity else {})})

    def set_point_of(self, row: GridRow) -> tuple[float, float | None]:
        return row.number(NOMINAL) or 0, row.number(SET_HUMIDITY)

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        planned = subject.setting("details.set_points", [])
        return [self.set_point_row(plain(each[0]), plain(each[1]) if each[1:] else "") for each in planned]

    def arrange(self, rows: Sequence[GridRow]) -> list[GridRow]:
        """Keeps the rows in the order in which they were added, which is that of the work."""
        return list(rows)

    def grids(self, subject: Subject, rows: Sequence[GridRow], before_adjustment: bool) -> list[Grid]:
        every = set_points.columns(subject)
        return [set_points.grid(subject, row, n, every) for n, row in enumerate(rows, 1)] or [Grid([], [], [])]

    def columns(self, subject: Subject, group: str) -> Mapping[str, GridColumn]:
        return {} if group else set_points.columns(subject)

    def check_cell(self, subject: Subject, column: str, text: str) -> None:
        set_points.check_cell(subject, column, text)

    def worksheet(self, subject: Subject, rows: Sequence[GridRow]) -> Document:
        places, channels = places_of(subject), dict(subject.setting("details.channels", []))
        listed = [{"name": each.name, "position": each.position, "channel": channels.get(each.name)} for each in places]
        return {
            "procedure": self.name,
            "instrument": subject.specification,
            "method": {"reference_sensor": places[0].name, **subject.setting("method", {}), "places": listed},
            "conditions": subject.setting("conditions", {}),
            "standards": [standard_entry(used) for used in subject.standards],
            "readings": [set_points.reading(subject, row) for row in rows],
        }

    def column_at(self, path: str) -> str | None:
        return set_points.column_at(path)

    def point_label(self, worksheet: Document, point: ChamberPoint) -> str:
        return title_of(worksheet, point)

    def report(self, subject: Subject, worksheet: Document, result: ChamberResult) -> Report:
        return report(subject, worksheet, result)

    def item_facts(self, subject: Subject, worksheet: Document) -> list[Fact]:
        chamber, found = chamber_of(subject), []
        if chamber.sides:
            found.append(Fact(_("Width × depth × height"), with_unit(" × ".join(map(number, chamber.sides)), "m")))
        if chamber.volume:
            found.append(Fact(_("Volume"), quantity(chamber.volume, "m³")))
        points = dict.fromkeys(set_point_words(row) for row in worksheet["readings"])
        return [*found, *facts(fields.displays(), subject.specification), Fact(_("Set points"), "; ".join(points))]

    def method_facts(self, subject: Subject) -> list[Fact]:
        shown = {**fields.method_choice(), **fields.controlled(), **fields.humidity()}
        shown["method.homogeneity_fraction"] = fields.places()["method.homogeneity_fraction"]
        if not any(used["role"] == "hygrometer" for used in subject.standards):
            del shown["method.humidity_constant"]
        reference = next(iter(self.places(subject).values()))
        return [*facts(shown, subject.setup), Fact(_("Reference place"), reference)]

    def condition_facts(self, subject: Subject) -> list[Fact]:
        load = facts(fields.load(), subject.setup)
        if not any(subject.setting("method.load", {}).values()):
            load.insert(0, Fact(_("Load"), _("Not described") if subject.setting("method.kind") == "B" else _("Empty")))
        return [*facts({**fields.room(), **fields.barometer()}, subject.setup), *load]

    def label_notices(self, subject: Subject, worksheet: Document, result: ChamberResult) -> list[str]:
        single = single_levels(worksheet, result)
        return [_("Single-point calibration at %(point)s") % {"point": levels_in_words(single)}] if single else []

    def limits_in_words(self, subject: Subject) -> str:
        return phrases.limits(fields.limits(), subject.specification, lambda path: not path.endswith("fluctuation"))
