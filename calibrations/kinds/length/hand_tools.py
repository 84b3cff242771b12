"""Calipers and micrometers, which are read on gauge blocks."""

from collections.abc import Sequence

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from calibrations.kinds.base import GridRow, Subject
from calibrations.kinds.length import proposals
from calibrations.kinds.length.base import LengthKind
from calibrations.kinds.length.influences import micrometres
from calibrations.kinds.length.proposals import decimals
from instruments.standards.kinds import length_fields
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.errors import engine_refusals
from labsys.core.forms.layout import Fields
from labsys.metrology.procedures.length.sheets import CaliperWorksheet, MicrometerWorksheet

OWN_LIMITS = ("inside", "depth")
# Lengths that fall on different parts of a vernier or a dial, and those for the other jaws and the rod.
ALONG_THE_BEAM = {"mm": decimals("21.3 41.3 71.6 131.4"), "inch": decimals("0.85 1.65 2.85 5.15")}
SHORT = {"mm": decimals("25 50"), "inch": decimals("1 2")}
# From the start of a screw, at different angles of the thimble.
ALONG_THE_SCREW = {
    "mm": decimals("2.5 5.1 7.7 10.3 12.9 15 17.6 20.2 22.8 25"),
    "inch": decimals("0.105 0.21 0.315 0.42 0.5 0.605 0.71 0.815 0.92 1"),
}


def _corrected() -> Document:
    return {"neglected": _("The standard's certified deviation is corrected at each point.")}


class Caliper(LengthKind):
    name = "caliper"
    usual_name = gettext_lazy("Caliper")
    usual_code = "L-02"
    usual_title = gettext_noop("Calibration of calipers")
    label = gettext_lazy("Caliper, depth gauge or height gauge")
    sheet = CaliperWorksheet
    groups = {
        "outside": gettext_lazy("Outside measurement"),
        "inside": gettext_lazy("Inside measurement"),
        "depth": gettext_lazy("Depth measurement"),
        "height": gettext_lazy("Height measurement"),
    }

    def specification_fields(self, unit: str) -> Fields:
        measures = forms.MultipleChoiceField(
            label=_("It is calibrated for"),
            choices=list(self.groups.items()),
            widget=forms.CheckboxSelectMultiple,
            initial=["outside", "inside", "depth"],
        )
        return {**super().specification_fields(unit), "measurements": measures}

    def further_fields(self, unit: str) -> Fields:
        return {
            "inside_mpe": length_fields.amount(_("Permissible error inside"), unit, help_text=_("If it differs.")),
            "depth_mpe": length_fields.amount(_("Permissible error of depth"), unit, help_text=_("If it differs.")),
            **super().further_fields(unit),
        }

    def check_specification(self, unit: str, specification: Document) -> None:
        super().check_specification(unit, specification)
        for key in (f"{group}_mpe" for group in OWN_LIMITS):
            with engine_refusals(f"specification.{key}"):
                metrology.validate(metrology.Amount, specification.get(key) or 0)

    def usual_influences(self) -> Document:
        return {
            "abbe": micrometres(10),
            "standard_error": _corrected(),
            "condition": {
                "neglected": _("The jaws and the slide are inspected. Where they are worn, a value is given.")
            },
            "operator": {"neglected": _("The caliper is set anew for each reading, so their scatter covers it.")},
        }

    def groups_in_use(self, subject: Subject) -> Sequence[str]:
        return [group for group in self.groups if group in subject.specification["measurements"]]

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        (low, high), (main, *others) = proposals.ends_of(subject), self.groups_in_use(subject)
        beam = ALONG_THE_BEAM[subject.unit]
        along = [low, *(low + each for each in beam if low + each < high), high]
        along += [each for each in proposals.spread(subject, 4) if each > low + beam[-1]]
        short = [low + each for each in SHORT[subject.unit] if low + each <= high] or [high]
        rows = proposals.rows_at(proposals.makeable(subject, along), main, few=before_adjustment)
        return rows + [row for group in others for row in proposals.rows_at(proposals.makeable(subject, short), group)]

    def row_extras(self, subject: Subject, row: GridRow) -> Document:
        return {"mpe": subject.specification.get(f"{row.group}_mpe")}


class Micrometer(LengthKind):
    name = "micrometer"
    usual_name = gettext_lazy("Micrometer")
    usual_code = "L-03"
    usual_title = gettext_noop("Calibration of micrometers")
    label = gettext_lazy("Outside or depth micrometer")
    sheet = MicrometerWorksheet

    def usual_influences(self) -> Document:
        return {"standard_error": _corrected(), "condition": micrometres(0.5), "operator": micrometres(0.3)}

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        low, high = proposals.ends_of(subject)
        screw = [low + each for each in ALONG_THE_SCREW[subject.unit] if low + each < high]
        beyond = [each for each in proposals.spread(subject, 6) if each > low + ALONG_THE_SCREW[subject.unit][-1]]
        wanted = [*([low] if low else []), *screw, *beyond, high]
        return proposals.rows_at(proposals.makeable(subject, wanted), few=before_adjustment)
