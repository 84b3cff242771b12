"""Tapes and rules."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from math import ceil

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop, pgettext

from calibrations.kinds.base import GridColumn, GridRow, Subject
from calibrations.kinds.length import cells, influences, proposals, report
from calibrations.kinds.length.base import LengthKind
from calibrations.kinds.length.capability import LengthCapability
from calibrations.kinds.length.cells import REFERENCE, REPOSITIONINGS
from calibrations.kinds.length.influences import micrometres
from calibrations.kinds.report import Cell, Heading
from labsys.core.documents import Document
from labsys.core.forms.fields import AmountField, Choice, NumberField, read_number
from labsys.core.forms.layout import Fields
from labsys.metrology.noise import NOISE
from labsys.metrology.procedures.length.sheets import OPTICAL_REASONS, LineScaleWorksheet
from labsys.metrology.procedures.length.worksheet import MAX_REPOSITIONINGS
from labsys.metrology.stored import LengthPoint
from labsys.metrology.units import convert


class LineScale(LengthKind):
    name = "line-scale"
    usual_code = "L-05"
    usual_title = gettext_noop("Calibration of tapes and rules")
    label = gettext_lazy("Tape or rule")
    sheet = LineScaleWorksheet
    usual_method = {"comparison": "scale"}
    capability = LengthCapability(has_resolution=False)
    checklist = {
        "damage": gettext_lazy("Kinks and corrosion"),
        "end": gettext_lazy("Hook or end"),
        "markings": gettext_lazy("Marks and figures"),
    }

    def specification_fields(self, unit: str) -> Fields:
        types = {"tape": _("Tape"), "rule": pgettext("for measuring", "Rule")}
        advice = _("A tape's tension force is recorded. If not stated, one of 2 m or more is taken for a tape.")
        return {
            "scale_type": Choice(_("Kind of scale"), types, _("Not stated"), help_text=advice),
            **super().specification_fields(unit),
            "resolution": NumberField(_("Scale division"), unit, required=True),
            "mpe": AmountField(_("Permissible error"), unit, {"of_reading": (Decimal("0.001"), "mm/m")}),
        }

    def usual_influences(self) -> Document:
        return {
            "reading": micrometres(100),
            "repositioning": micrometres(100),
            "tension": {"of_reading": 1e-5},
            "operator": micrometres(50),
            "scale_quality": micrometres(50),
        }

    def shared_method(self) -> Fields:
        ways = {
            "scale": _("Against a scale or blocks"),
            "microscope": _("On a microscope"),
            "coordinate-machine": _("On a coordinate machine"),
        }
        return {**super().shared_method(), "method.comparison": Choice(_("Way of comparing"), ways)}

    def listed_fields(self) -> Fields:
        return influences.listed_fields(self.sheet.listed, dict.fromkeys(OPTICAL_REASONS, _("%s (against a scale)")))

    def further_conditions(self) -> Fields:
        advice = _("For a tape: the force that stretches it, or 0 if it lies free.")
        return {"conditions.tension_force": NumberField(_("Tension force"), "N", help_text=advice)}

    def standard_is_read(self, subject: Subject) -> bool:
        return subject.setting("method.comparison", "scale") != "scale"

    def guidance(self, subject: Subject) -> list[str]:
        if self.standard_is_read(subject):
            return [_("Type the distance that the machine finds from the zero mark to each point's mark.")]
        if cells.stock_of(subject).pieces:
            return [_("Type what the tape or rule shows at each length of the standard."), *super().guidance(subject)]
        return [
            _("Type what the tape or rule shows at each length of the scale."),
            _("The repositionings follow from the scale's length. If there were others, type their number."),
        ]

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        return proposals.rows_at(proposals.makeable(subject, proposals.spread(subject, 5)[1:]), few=before_adjustment)

    def leading_columns(self, subject: Subject) -> list[GridColumn]:
        return [GridColumn(REPOSITIONINGS, _("Repositionings"), checked=True), *super().leading_columns(subject)]

    def optional_columns(self, subject: Subject) -> set[str]:
        if self.standard_is_read(subject):
            return set()
        return {*([] if cells.on_blocks_alone(subject) else [REPOSITIONINGS]), *super().optional_columns(subject)}

    def _fewest_repositionings(self, subject: Subject, row: GridRow) -> int:
        """Counts the repositionings that the longest scale needs. A length that blocks make needs none."""
        scales = [used for used in subject.standards if "range" in used["specification"]]
        tops = [convert(used["specification"]["range"][1], used["unit"], subject.unit) for used in scales]
        if self.standard_is_read(subject) or max(tops, default=0) <= 0:
            return 0
        may_stack = len(scales) < len(subject.standards) and REFERENCE not in row.values
        if may_stack and self.stack_at(subject, cells.stock_of(subject), row):
            return 0
        return min(max(ceil(cells.nominal_of(row) / max(tops) - NOISE) - 1, 0), MAX_REPOSITIONINGS)

    def placeholders(self, subject: Subject, rows: Sequence[GridRow]) -> dict[tuple[int, str], str]:
        fewest = {(row.id, REPOSITIONINGS): str(self._fewest_repositionings(subject, row)) for row in rows}
        return {**super().placeholders(subject, rows), **fewest}

    def check_cell(self, subject: Subject, column: str, text: str) -> None:
        if column != REPOSITIONINGS:
            super().check_cell(subject, column, text)
        elif read_number(text) not in range(MAX_REPOSITIONINGS + 1):
            raise ValidationError(_("Type a whole number from 0 to %(most)d.") % {"most": MAX_REPOSITIONINGS})

    def excused(self, subject: Subject) -> Collection[str]:
        return OPTICAL_REASONS if self.standard_is_read(subject) else ()

    def row_extras(self, subject: Subject, row: GridRow) -> Document:
        typed = row.number(REPOSITIONINGS)
        return {REPOSITIONINGS: self._fewest_repositionings(subject, row) if typed is None else typed}

    def naming_cells(self, points: Sequence[LengthPoint]) -> list[Cell[LengthPoint]]:
        return report.if_any(points, Heading(_("Repositionings"), detail=True), "repositionings")
