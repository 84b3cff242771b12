"""Standards of length: sets of blocks, rings and rods, machines and scales, and comparators."""

import datetime
from decimal import Decimal
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from instruments.equipment.kinds import STANDARD_KINDS, Curves
from instruments.standards.kinds import length_fields
from instruments.standards.kinds.base import IndicatingStandard, overlaid, standard_entry, unmatched
from instruments.standards.kinds.length_units import FINE, PER_LENGTH, UNITS, refuse_fine_figure, which_unit
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.forms.fields import MILLIONTHS, AmountField, Choice, NumberField, RangeField, read_number
from labsys.core.forms.layout import Fields
from labsys.core.wording import number
from labsys.metrology import chain
from labsys.metrology.procedures.length import slips
from labsys.metrology.procedures.length.standards import DRIFT_BY_GRADE, Block, LengthStandard
from labsys.metrology.units import symbol
from labsys.tabular.numbers import to_json

# In mm: far more than any comparator's error or any block's drift, and less than either in µm.
IMPLAUSIBLE = 0.01


def number_column(words: str, scale: Decimal = Decimal(1)) -> tuple[str, Any, Any]:
    return words, lambda cell: to_json(read_number(cell) * scale), lambda value: Decimal(str(value)) / scale


def grade_field(**options: Any) -> Choice:
    return Choice(_("Grade (ISO 3650)"), {grade: grade for grade in DRIFT_BY_GRADE}, _("None stated"), **options)


class FineAmountField(AmountField):
    """An amount that is typed in µm or µin, and kept in mm or inches."""

    def __init__(self, label: str, unit: str, **options: Any) -> None:
        fine, self.scale = FINE[unit]
        terms = {"absolute": (self.scale, _("fixed part")), "of_reading": (MILLIONTHS, PER_LENGTH[unit])}
        super().__init__(label, fine, terms, **options)

    def display(self, value: Any) -> str:
        amount = value if isinstance(value, dict) else {"absolute": value}
        return super().display({**amount, "absolute": Decimal(str(amount.get("absolute") or 0)) / self.scale})


class Machine(IndicatingStandard):
    name = "length-standard"
    label = gettext_lazy("Length machine, indicator tester, line scale or microscope")
    units = UNITS
    model = LengthStandard
    may_be_a_measure = True

    def amount(self, label: str, unit: str, **options: Any) -> AmountField:
        return length_fields.amount(label, unit, **options)

    def specification_fields(self, unit: str) -> Fields:
        return {**super().specification_fields(unit), **length_fields.material()}

    def further_fields(self, unit: str) -> Fields:
        return length_fields.expansion_tolerance()

    def check_specification(self, unit: str, specification: Document) -> None:
        super().check_specification(unit, specification)
        if "material" in self.specification_fields(unit):
            length_fields.check_material(specification)

    def entry(self, used: Document) -> Document:
        """As a worksheet lists it."""
        return standard_entry(used)


class Comparator(Machine):
    name = "length-comparator"
    label = gettext_lazy("Gauge block comparator, or a length machine used as one")
    role = "comparator"

    def specification_fields(self, unit: str) -> Fields:
        advice = " ".join([_("Its resolution and linearity together."), which_unit()])
        return {
            "range": RangeField(_("Lengths of block that it takes"), unit, required=True),
            "mpe": self.amount(_("Permissible error"), unit, required=True, help_text=advice),
        }

    def check_specification(self, unit: str, specification: Document) -> None:
        super().check_specification(unit, specification)
        refuse_fine_figure(specification, "mpe", unit, IMPLAUSIBLE)

    def further_fields(self, unit: str) -> Fields:
        return {}

    def calibration_fields(self, unit: str) -> Fields:
        advice = _("Leave it empty if the permissible error covers it.")
        return {
            "uncertainty": FineAmountField(_("Expanded uncertainty U"), unit, help_text=advice),
            "k": NumberField(_("Coverage factor k"), initial=2),
        }


class SettingStandard(Machine):
    name = "setting-standard"
    label = gettext_lazy("Setting rings, plugs or rods, or a step gauge")
    wrung = False
    findable = ("blocks", "uncertainty")
    has_indications = False

    def specification_fields(self, unit: str) -> Fields:
        drift = super().specification_fields(unit)["drift"]
        drift.help_text = f"{drift.help_text} {which_unit()}"
        return {**length_fields.material(), "drift": drift}

    def check_specification(self, unit: str, specification: Document) -> None:
        super().check_specification(unit, specification)
        refuse_fine_figure(specification, "drift", unit, IMPLAUSIBLE)

    def calibration_fields(self, unit: str) -> Fields:
        fine, scale = FINE[unit]
        columns = {
            "nominal": number_column(_("nominal length")),
            "deviation": number_column(_("deviation"), scale),
            "uncertainty": number_column("U", scale),
            "serial": (_("serial number"), str, str),
        }
        units = {"unit": symbol(unit), "fine": symbol(fine)}
        advice = _(
            "Paste a line for each from a spreadsheet: nominal length in %(unit)s, deviation in %(fine)s and, "
            "optionally, its own U in %(fine)s and its serial number. The deviation is the length minus the nominal."
        )
        return {
            "uncertainty": FineAmountField(
                _("Expanded uncertainty U"), unit, help_text=_("For all that have no U of their own.")
            ),
            "k": NumberField(_("Coverage factor k"), required=True, initial=2),
            "blocks": length_fields.RowsField(
                _("Lengths in %(unit)s, and deviations in %(fine)s") % units,
                columns,
                2,
                required=True,
                help_text=advice % units,
                validators=[partial(_refuse_slipped_deviations, unit=unit)],
            ),
        }

    def check_values(self, unit: str, specification: Document, values: Document) -> None:
        length_fields.check_document(self.calibration_fields(unit), values, "values")
        super().check_values(unit, specification, values)
        if values.get("uncertainty") is None and any(each.get("uncertainty") is None for each in values["blocks"]):
            raise metrology.WorksheetError.at("uncertainty", _("Give U here, or on each line of the table."))

    def entry(self, used: Document) -> Document:
        return {**standard_entry(used), "code": used["serial_number"] or used["asset_number"], "wrung": self.wrung}

    def unknown_pieces(self, values: Document, found: Document) -> set[str]:
        metrology.validate(list[Block], found.get("blocks", []))
        return set(map(_block_name, unmatched(values["blocks"], found.get("blocks", []), _same_block)))

    def with_found(self, values: Document, found: Document) -> Document:
        """A new U for the set replaces each block's own, which would otherwise hide it."""
        dropped = {"uncertainty"} & found.keys()
        blocks = [{name: value for name, value in each.items() if name not in dropped} for each in values["blocks"]]
        return {**values, **found, "blocks": overlaid(blocks, found.get("blocks", []), _same_block)}

    def curves(self, values: Document) -> Curves:
        return {_block_name(each): [(0, each["deviation"])] for each in values["blocks"]}


def _refuse_slipped_deviations(blocks: list[Document], unit: str) -> None:
    """Refuses a pasted table whose deviations are the blocks' lengths, or are in the unit of those."""
    fine, scale = FINE[unit]
    typed = [(each["nominal"], each["deviation"] / float(scale)) for each in blocks]
    all_tiny = all(slips.could_be_in_unit_of_lengths(deviation, unit) for _nominal, deviation in typed)
    for nominal, deviation in typed:
        facts = {"nominal": number(nominal), "fine": symbol(fine)}
        if slips.is_too_fine(deviation) and slips.could_be_length(deviation, nominal, unit):
            message = _("The deviation of %(nominal)s looks like its length. Type length minus nominal, in %(fine)s.")
            raise ValidationError(message % facts)
        if slips.is_too_fine(deviation) and all_tiny:
            raise ValidationError(_("The deviation of %(nominal)s is too small to be in %(fine)s.") % facts)


def _same_block(block: Document, found: Document) -> bool:
    return block["nominal"] == found["nominal"] and found.get("serial") in (None, block.get("serial"))


def _block_name(block: Document) -> str:
    return number(block["nominal"]) + (f" ({block['serial']})" if block.get("serial") else "")


class GaugeBlockSet(SettingStandard):
    name = "gauge-block-set"
    label = gettext_lazy("Set of gauge blocks")
    wrung = True

    def specification_fields(self, unit: str) -> Fields:
        advice = _("With no drift given, the grade's is taken, for as long as its calibration is valid.")
        return {"grade": grade_field(help_text=advice), **super().specification_fields(unit)}

    def further_fields(self, unit: str) -> Fields:
        return {**length_fields.expansion_tolerance(), **length_fields.elasticity()}

    def entry(self, used: Document) -> Document:
        if not used["calibration"]:
            return super().entry(used)
        start, end = (datetime.date.fromisoformat(used["calibration"][key]) for key in ("calibrated_on", "valid_until"))
        return {**super().entry(used), "drift_years": round((end - start).days / 365.25, 2)}

    def taken_from(self, unit: str, result: Document) -> Document | None:
        return chain.blocks_as_standard(result, unit) if result["procedure"] == "gauge-block" else None

    def shifted(self, values: Document, before: Document, after: Document) -> Document:
        return chain.shifted_blocks(values, before, after)


def entries(standards: list[Document]) -> list[Document]:
    kinds: list[Any] = [STANDARD_KINDS[used["kind"]] for used in standards]
    return [kind.entry(used) for kind, used in zip(kinds, standards, strict=True)]
