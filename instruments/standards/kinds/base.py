"""Standards that show a value, and whose certificate gives an uncertainty and perhaps a table of errors."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from labsys.core.documents import Document
from labsys.core.forms.layout import Fields

if TYPE_CHECKING:
    pass
from collections.abc import Callable

from django.utils.translation import gettext as _

from instruments.equipment.kinds import Curves, StandardKind
from labsys import metrology
from labsys.core.errors import Invalid
from labsys.core.forms.fields import AmountField, NumberField, RangeField, TableField
from labsys.metrology.standards import Standard
from labsys.metrology.units import symbol


def hold_to(fields: Fields, document: Document, prefix: str) -> None:
    """Refuses a key that is no field, and the lack of one that is required."""
    for key in document.keys() - {path.partition(".")[0] for path in fields}:
        raise Invalid.at(f"{prefix}.{key}", _("There is no such field."))
    for path, field in fields.items():
        if field.required and path.partition(".")[0] not in document:
            raise Invalid.at(f"{prefix}.{path}", _("This is required."))


def unmatched(
    pieces: Sequence[Document], found: Sequence[Document], same: Callable[[Document, Document], bool]
) -> list[Document]:
    """Those of `found` that do not pair off, one to one, with a set's pieces."""
    matches = [[index for index, piece in enumerate(pieces) if same(piece, each)] for each in found]
    return [each for each, own in zip(found, matches, strict=True) if len(own) != 1 or matches.count(own) > 1]


def overlaid(
    pieces: Sequence[Document], found: Sequence[Document], same: Callable[[Document, Document], bool]
) -> list[Document]:
    return [{**piece, **next((each for each in found if same(piece, each)), {})} for piece in pieces]


class IndicatingStandard(StandardKind):
    findable: tuple[str, ...] = ("errors", "uncertainty")
    model: type[Standard] = Standard
    role = "reference"

    def amount(self, label: str, unit: str, **options: Any) -> AmountField:
        return AmountField(label, unit, **options)

    def specification_fields(self, unit: str) -> Fields:
        return {
            "range": RangeField(_("Range"), unit, required=True),
            "resolution": NumberField(_("Resolution"), unit, help_text=_("One digit of its display.")),
            "mpe": self.amount(
                _("Permissible error"), unit, help_text=_("If you rely on its accuracy, and do not correct its errors.")
            ),
            "drift": self.amount(_("Drift"), unit, help_text=_("The most that it changes between two calibrations.")),
        }

    def calibration_fields(self, unit: str) -> Fields:
        return {
            "uncertainty": self.amount(_("Expanded uncertainty U"), unit, required=True),
            "k": NumberField(_("Coverage factor k"), required=True, initial=2),
            "errors": TableField(
                _("Errors, in %(unit)s") % {"unit": symbol(unit)},
                [_("indication"), _("error")],
                help_text=_(
                    "Optional. A line for each point: its indication, then its error. Paste them from a spreadsheet. "
                    "An error is the indication minus the true value: if the certificate gives corrections, "
                    "change their sign."
                ),
            ),
        }

    def check_specification(self, unit: str, specification: Document) -> None:
        hold_to({**self.specification_fields(unit), **self.further_fields(unit)}, specification, "specification")
        metrology.validate(self.model, {"role": self.role, **specification})

    def check_values(self, unit: str, specification: Document, values: Document) -> None:
        hold_to(self.calibration_fields(unit), values, "values")
        metrology.validate(self.model, {"role": self.role, **specification, **values})

    def curves(self, values: Document) -> Curves:
        return {"": sorted(map(tuple, values["errors"]))} if values.get("errors") else {}


def standard_entry(used: Document) -> Document:
    """A standard of the subject as a worksheet lists it."""
    values = used["calibration"]["values"] if used["calibration"] else {}
    return {"role": used["role"], "name": used["label"], "unit": used["unit"], **used["specification"], **values}
