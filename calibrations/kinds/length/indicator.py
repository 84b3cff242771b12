"""Dial and digital indicators, measured on the way in and on the way out."""

from collections.abc import Collection, Sequence
from typing import Literal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from calibrations.kinds.base import GridRow, Subject
from calibrations.kinds.charts import Trace
from calibrations.kinds.length import cells, influences, proposals, report
from calibrations.kinds.length.base import LengthKind
from calibrations.kinds.length.machine import machine_influences
from calibrations.kinds.report import Cell, Figure, Heading, Report, Table, point_lines
from labsys.core.documents import Document
from labsys.core.forms.fields import Choice, NumberField
from labsys.core.forms.layout import Fact, Fields
from labsys.core.wording import quantity
from labsys.metrology.procedures.length.sheets import BLOCK_REASONS, DialIndicatorWorksheet
from labsys.metrology.stored import LengthPoint, LengthResult


class DialIndicator(LengthKind):
    name = "dial-indicator"
    usual_name = gettext_lazy("Dial indicator")
    usual_code = "L-04"
    usual_title = gettext_noop("Calibration of indicators")
    label = gettext_lazy("Dial or digital indicator")
    sheet = DialIndicatorWorksheet
    usual_method = {"read": "item"}
    groups = {"in": gettext_lazy("Plunger going in"), "out": gettext_lazy("Plunger going out")}
    group_field = "direction"
    usual_difference = 0.1

    def specification_fields(self, unit: str) -> Fields:
        return {**super().specification_fields(unit), "hysteresis_limit": NumberField(_("Limit of hysteresis"), unit)}

    def usual_influences(self) -> Document:
        return machine_influences()

    def shared_method(self) -> Fields:
        ways = {
            "item": _("Set the standard, read the indicator"),
            "standard": _("Set the pointer on its marks, read the machine"),
        }
        return {**super().shared_method(), "method.read": Choice(_("Way of comparing"), ways)}

    def method_fields(self, subject: Subject) -> Fields:
        advice = _("Only on gauge blocks. Each point's blocks are longer by this. If empty, zero is on the table.")
        zero = NumberField(_("Zero set on blocks of"), subject.unit, help_text=advice)
        return {**super().method_fields(subject), "method.zero_length": zero}

    def listed_fields(self) -> Fields:
        return influences.listed_fields(self.sheet.listed, dict.fromkeys(BLOCK_REASONS, _("%s (on a machine)")))

    def excused(self, subject: Subject) -> Collection[str]:
        return BLOCK_REASONS if cells.on_blocks_alone(subject) else ()

    def standard_is_read(self, subject: Subject) -> bool:
        return subject.setting("method.read") == "standard"

    def guidance(self, subject: Subject) -> list[str]:
        if cells.stock_of(subject).pieces:
            ways = _("Going in, slide the blocks under the tip. Going out, lift the plunger and lower it onto them.")
            return [ways, *super().guidance(subject)]
        return [_("Come to each point from the same side, and go a little past the last before turning back.")]

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        nominals = proposals.makeable(subject, proposals.spread(subject, 10))
        return [row for way in self.groups for row in proposals.rows_at(nominals, way, few=before_adjustment)]

    def arrange(self, rows: Sequence[GridRow]) -> list[GridRow]:
        return sorted(rows, key=lambda row: (row.group, cells.nominal_of(row) * (-1 if row.group == "out" else 1)))

    def left_out(self, subject: Subject, worksheet: Document) -> list[str]:
        rows = worksheet["readings"]
        inward, outward = ({row["nominal"] for row in rows if row["direction"] == way} for way in self.groups)
        return [*super().left_out(subject, worksheet), *([] if inward & outward else [_("Hysteresis").lower()])]

    def filled_report(self, result: LengthResult) -> Report:
        indexed = sorted(enumerate(result["points"]), key=lambda each: (each[1]["nominal"], each[1]["direction"]))
        points, unit, summary = [point for _index, point in indexed], result["unit"], result["summary"]
        ways, first = {"in": _("in"), "out": _("out")}, {point["nominal"]: point for point in reversed(points)}

        def once(point: LengthPoint, name: Literal["nominal", "hysteresis"]) -> Figure | str:
            return Figure(point["reported"][name]) if first[point["nominal"]] is point else ""

        shown: list[Cell[LengthPoint]] = [
            (Heading(_("Nominal"), unit, means="nominal"), lambda point: once(point, "nominal")),
            (Heading(_("Direction"), words=True, means="direction"), lambda point: ways[point["direction"] or ""]),
            *report.result_cells(result, points),
            (Heading(_("Hysteresis"), unit), lambda point: once(point, "hysteresis")),
        ]
        traces = [
            Trace(ways[way].capitalize(), [point for point in points if point["direction"] == way], shape)
            for way, shape in (("in", "up"), ("out", "down"))
        ]
        table = Table("", point_lines(indexed, shown, lambda point: point["nominal"]), report.chart(result, traces))
        largest = summary["reported"]
        figures = {_("Span of the errors"): largest["error_span"], _("Largest hysteresis"): largest["max_hysteresis"]}
        more = [Fact(label, quantity(figure, unit)) for label, figure in figures.items() if figure]
        decision = summary["hysteresis_decision"]
        requirements = [(_("Hysteresis within its limit, with no guard band"), decision)] if decision else []
        return Report([table], [*report.largest(result), *more], report.notes(result), requirements)
