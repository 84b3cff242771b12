"""A customer's set of gauge blocks: one run, and one certificate."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop, ngettext, pgettext
from pydantic import Field

from calibrations.kinds.base import GridColumn, GridRow, Role, Subject
from calibrations.kinds.length import cells, proposals, report
from calibrations.kinds.length.base import LengthKind
from calibrations.kinds.length.capability import BlockCapability
from calibrations.kinds.length.cells import BLOCKS, LABEL, READING, SECOND
from calibrations.kinds.length.compositions import COMPOSITIONS
from calibrations.kinds.length.influences import micrometres
from calibrations.kinds.report import Cell, Heading, Line, Report, Table
from instruments.standards.kinds import length_fields
from instruments.standards.kinds.length import grade_field, number_column
from instruments.standards.kinds.length_units import FINE, PER_LENGTH, which_unit
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.errors import Invalid, engine_refusals
from labsys.core.forms.fields import Choice, NumberField
from labsys.core.forms.layout import Fact, Fields, Section, facts
from labsys.core.wording import interval, number, quantity
from labsys.metrology import fields as engine
from labsys.metrology.procedures.length.gauge_blocks import LAST_MEASURED_TWICE, ORDERS
from labsys.metrology.procedures.length.points import AIRY, is_upright
from labsys.metrology.procedures.length.sheets import GaugeBlockWorksheet
from labsys.metrology.procedures.length.standards import MAX_BLOCKS
from labsys.metrology.stored import LengthPoint, LengthResult, UncertaintyFormula
from labsys.metrology.units import symbol


class OwnBlock(engine.Section):
    nominal: engine.Positive
    serial: engine.Name | None = None


def blocks_of(specification: Document) -> list[Document]:
    """Returns a set's blocks: those of its composition, and then those that are listed."""
    usual = COMPOSITIONS.get(specification.get("composition") or "")
    return [*({"nominal": each} for each in (usual.nominals if usual else ())), *(specification.get("blocks") or ())]


class GaugeBlocks(LengthKind):
    name = "gauge-block"
    usual_name = gettext_lazy("Set of gauge blocks")
    usual_code = "L-01"
    usual_title = gettext_noop("Calibration of gauge blocks by comparison")
    capability = BlockCapability()
    label = gettext_lazy("Set of gauge blocks")
    sheet = GaugeBlockWorksheet
    usual_method = {"formula": "linear"}
    asks_who = True
    roles = (
        Role("reference", gettext_lazy("Standard blocks"), ("gauge-block-set",)),
        Role(
            "comparator",
            gettext_lazy("Comparator"),
            ("length-comparator",),
            gettext_lazy("Each block is measured on the one that takes its length."),
        ),
    )
    checklist = {
        "damage": gettext_lazy("Scratches, burrs and corrosion"),
        "wringing": gettext_lazy("Wringing"),
        "magnetism": gettext_lazy("Magnetism"),
        "markings": gettext_lazy("Markings"),
        "completeness": gettext_lazy("Completeness of the set"),
    }
    broad_grid = True
    usual_repeats = 6
    usual_difference = 0.05

    def specification_fields(self, unit: str) -> Fields:
        columns = {"nominal": number_column(_("nominal length")), "serial": (_("serial number"), str, str)}
        advice = _(
            "All of them, or those that the usual set lacks. Paste a line for each: "
            "its nominal length and, optionally, its serial number."
        )
        usual = {name: composition.label for name, composition in COMPOSITIONS.items()}
        return {
            "composition": Choice(_("Usual set"), usual, _("None: as listed below")),
            "grade": grade_field(),
            **length_fields.material(),
            "blocks": length_fields.RowsField(_("Blocks"), columns, 1, help_text=advice),
            "mpe": length_fields.amount(_("Permissible deviation"), unit, help_text=which_unit()),
        }

    def further_fields(self, unit: str) -> Fields:
        return {**super().further_fields(unit), **length_fields.elasticity()}

    def check_specification(self, unit: str, specification: Document) -> None:
        super().check_specification(unit, specification)
        with engine_refusals("specification.blocks"):
            listed = specification.get("blocks") or []
            metrology.validate(Annotated[list[OwnBlock], Field(max_length=MAX_BLOCKS)], listed)
        if not blocks_of(specification):
            raise Invalid.at("specification.composition", _("Choose a usual set, or list the blocks."))
        if (name := specification.get("composition")) and COMPOSITIONS[name].unit != unit:
            raise Invalid.at("specification.composition", _("This set is not in the unit that is chosen."))

    def summary(self, unit: str, specification: Document) -> str:
        return _counted([float(each["nominal"]) for each in blocks_of(specification)], unit)

    def usual_influences(self) -> Document:
        return {"off_centre": micrometres(0.02), "misalignment": micrometres(0.02), "deformation": micrometres(0.01)}

    def shared_method(self) -> Fields:
        orders = {
            order: _("%(order)d: U up to %(fixed)s µm + %(relative)s µm/m")
            % {"order": order, "fixed": number(fixed), "relative": number(relative)}
            for order, (fixed, relative) in ORDERS.items()
        }
        forms_of_U = {"linear": _("Linear: K + R·L"), "quadratic": _("Quadratic: √(K² + (R·L)²)")}
        return {
            **super().shared_method(),
            "method.order": Choice(
                _("Order asked for"),
                orders,
                _("Whichever is reached"),
                help_text=_("Orders 1 and 2 are measured twice, by two people."),
            ),
            "method.formula": Choice(_("Formula for U"), forms_of_U),
            "method.correct_deformation": forms.BooleanField(
                label=_("Correct the deformation of unlike materials"), required=False
            ),
        }

    def budget_sections(self) -> list[Section]:
        probes: Fields = {
            "method.probes.upper_force": NumberField(_("Force of the upper probe"), "N", help_text=_("1 if empty.")),
            "method.probes.lower_force": NumberField(_("Force of the lower probe"), "N", help_text=_("0.25 if empty.")),
            "method.probes.tip_diameter": NumberField(_("Diameter of the tips"), "mm", help_text=_("6 if empty.")),
        }
        return [*super().budget_sections(), Section(_("The comparator's probes"), probes, folded=True)]

    def guidance(self, subject: Subject) -> list[str]:
        unit = symbol(self.reading_unit(subject))
        advice = [_("Type the comparator's differences, block minus standard, in %(unit)s.") % {"unit": unit}]
        if not all(is_upright(each["nominal"], subject.unit) for each in blocks_of(subject.specification)):
            advice.append(_("From 125 mm, lay a block on its Airy points, %(part)s L from its ends.") % _airy())
        if len(self.passes(subject)) > 1:
            advice.append(_("Another person signs in and types the second measurement, B."))
        return advice

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        return proposals.labelled_rows(blocks_of(subject.specification), "serial")

    def reading_unit(self, subject: Subject) -> str:
        return FINE[subject.unit][0]

    def leading_columns(self, subject: Subject) -> list[GridColumn]:
        return [GridColumn(LABEL, _("Serial number"), numeric=False), GridColumn(BLOCKS, _("Standard"), numeric=False)]

    def reading_columns(self, subject: Subject) -> list[GridColumn]:
        unit = symbol(self.reading_unit(subject))
        return [*cells.series_columns(READING, "A%d", unit), *cells.series_columns(SECOND, "B%d", unit)]

    def optional_columns(self, subject: Subject) -> set[str]:
        return {LABEL, BLOCKS}

    def passes(self, subject: Subject) -> list[list[str]]:
        (first,) = super().passes(subject)
        twice = subject.setting("method.order", max(ORDERS)) <= LAST_MEASURED_TWICE
        return [first, cells.keys_of(SECOND, len(first))] if twice else [first]

    def worksheet(self, subject: Subject, rows: Sequence[GridRow]) -> Document:
        return {**super().worksheet(subject, rows), "deviation_unit": self.reading_unit(subject)}

    def row_extras(self, subject: Subject, row: GridRow) -> Document:
        second = cells.values_in(row, SECOND)
        if not second:
            return {}
        return {"second_values": second, "measured_by": _who(row, READING), "second_measured_by": _who(row, SECOND)}

    def naming_cells(self, points: Sequence[LengthPoint]) -> list[Cell[LengthPoint]]:
        return report.if_any(points, Heading(_("Serial number"), detail=True, words=True, means="serial"), "label")

    def filled_report(self, result: LengthResult) -> Report:
        summary, points = result["summary"], result["points"]
        tables = [self.table(result, _("Length at the centre of each block"), list(enumerate(points)), joined=False)]
        notes = report.notes(result)
        if formula := summary["formula"]:
            whole = [
                (Heading(_("Expanded uncertainty at the nominal length L"), words=True), _formula(formula, result)),
                (Heading(_("Order (OIML R 30)"), words=True), str(summary["order"] or _("none reached"))),
            ]
            tables.insert(0, Table(_("The set as a whole"), [Line(whole)]))
            notes.append(_("The formula for U is never under any block's own U. The order is judged by uncertainty."))
        if summary["measured_twice"]:
            notes.append(_("Each block was measured twice, by two people."))
        if any(point["deformation_correction"] for point in points):
            notes.append(_("The unequal deformation of block and standard under the probes is corrected."))
        return Report(tables, report.largest(result), notes)

    def left_out(self, subject: Subject, worksheet: Document) -> list[str]:
        held = Counter(float(each["nominal"]) for each in blocks_of(subject.specification))
        lacking = held - Counter(float(row["nominal"]) for row in worksheet["readings"])
        return [_counted(list(lacking.elements()), subject.unit)] if lacking else []

    def scope(self, subject: Subject, worksheet: Document, result: LengthResult) -> list[str]:
        covered = _("The results cover only the length at the centre of each block.")
        if result["summary"]["decision"]:
            covered = _("The results and the verdict cover only the length at the centre of each block.")
        unmeasured = _(
            "Variation in length, flatness and wringing were not measured, "
            "so conformity to a grade of ISO 3650 is not stated."
        )
        return [f"{covered} {unmeasured}", *super().scope(subject, worksheet, result)]

    def item_facts(self, subject: Subject, worksheet: Document) -> list[Fact]:
        found = [Fact(pgettext("of gauge blocks", "Set"), self.summary(subject.unit, subject.specification))]
        if nominals := [row["nominal"] for row in worksheet["readings"]]:
            found.append(Fact(_("Calibrated"), _counted(nominals, subject.unit)))
        if grade := subject.specification.get("grade"):
            found.append(Fact(_("Grade"), _("%(grade)s, as marked; not verified") % {"grade": grade}))
        return [*found, *super().item_facts(subject, worksheet)]

    def method_facts(self, subject: Subject) -> list[Fact]:
        upright = {is_upright(each["nominal"], subject.unit) for each in blocks_of(subject.specification)}
        ways = {
            True: _("Under 125 mm: upright, on a comparator."),
            False: _("From 125 mm: lying on the Airy points, %(part)s L from the ends.") % _airy(),
        }
        position = Fact(_("Comparison"), " ".join(words for key, words in ways.items() if key in upright))
        return [position, *facts(length_fields.repeats(cells.MAX_REPEATS), subject.setup)]


def _airy() -> dict[str, str]:
    return {"part": number(AIRY)}


def _counted(nominals: Sequence[float], unit: str) -> str:
    words = ngettext("%(count)d block, %(lengths)s", "%(count)d blocks, %(lengths)s", len(nominals))
    return words % {"count": len(nominals), "lengths": interval([min(nominals), max(nominals)], unit)}


def _who(row: GridRow, series: str) -> list[str]:
    """Returns who measured, or nobody if any reading came from a program that named no technician."""
    people = {row.entered_by.get(key) for key in cells.keys_of(series) if key in row.values}
    return [] if None in people else sorted(f"user {pk}" for pk in people)


def _formula(formula: UncertaintyFormula, result: LengthResult) -> str:
    fixed, relative = quantity(formula["K"], result["unit"]), quantity(formula["R"], PER_LENGTH[result["nominal_unit"]])
    return f"U = {fixed} + {relative} × L" if formula["form"] == "linear" else f"U = √(({fixed})² + ({relative} × L)²)"
