"""Plugs, rings, pins, wires, feeler gauges, rods and inside micrometers, on a length machine."""

from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from operator import eq
from typing import Annotated

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop
from pydantic import Field

from calibrations.kinds.base import GridColumn, GridRow, Role, Subject
from calibrations.kinds.length import cells, proposals, report
from calibrations.kinds.length.base import LengthKind
from calibrations.kinds.length.cells import BLOCKS, LABEL, SETTING
from calibrations.kinds.length.influences import micrometres
from calibrations.kinds.report import Cell, Heading
from instruments.standards.kinds import length_fields
from instruments.standards.kinds.length import number_column
from instruments.standards.kinds.length_units import WIDEST_LIMIT, which_unit
from labsys import metrology
from labsys.core.documents import Document
from labsys.core.errors import Invalid, engine_refusals
from labsys.core.forms.fields import Choice, NumberField, RangeField
from labsys.core.forms.layout import Fact, Fields
from labsys.core.wording import NOTHING, interval, number, quantity, with_unit
from labsys.metrology.fields import Name, Number, Positive, Section
from labsys.metrology.noise import exceeds
from labsys.metrology.procedures.length.sheets import LengthMachineWorksheet
from labsys.metrology.procedures.length.slips import limits_are_lengths, width_of
from labsys.metrology.procedures.length.stacks import Piece, Stock
from labsys.metrology.procedures.length.worksheet import Tolerance
from labsys.metrology.stored import LengthPoint
from labsys.metrology.units import convert, symbol


class Size(Section):
    nominal: Positive
    lower: Number | None = None
    upper: Number | None = None
    label: Name | None = None


def machine_influences() -> Document:
    return {
        "nonlinearity": micrometres(0.1),
        "interpolation": micrometres(0.05),
        "cosine": {"of_reading": 5e-7},
        "alignment": micrometres(0.1),
    }


def _limits_of(size: Document) -> list[float | None] | None:
    ends = [size.get("lower"), size.get("upper")]
    return None if ends == [None, None] else ends


def _refuse_slipped_limits(size: Size, unit: str) -> None:
    """Refuses limits that were typed as lengths, in µm or µin, or without their decimal point."""
    ends, (fixed, _relative) = (size.lower, size.upper), LengthMachineWorksheet.gross
    facts = {"size": quantity(size.nominal, unit)}
    if ends != (None, None) and limits_are_lengths(ends, size.nominal):
        message = _("The limits of %(size)s are as large as the size. Type each as its deviation from the nominal.")
        raise Invalid.at("specification.sizes", message % facts)
    if not exceeds(WIDEST_LIMIT * convert(fixed, "mm", unit), width_of(ends)):
        message = _("The limits of %(size)s are too wide to be right.") % facts
        raise Invalid.at("specification.sizes", f"{message} {which_unit()}")


def _parts(name: str | None) -> tuple[str, ...]:
    return tuple(part.strip().casefold() for part in (name or "").split(","))


def _best_named(sizes: list[Document], label: str) -> list[Document]:
    """Those whose name shares most of its leading parts, between commas, with the label: “GO” for “GO, front”."""

    def fit(size: Document) -> tuple[int, int]:
        own = _parts(size.get("label"))
        shared = len(list(takewhile(bool, map(eq, own, _parts(label)))))
        return shared, shared == len(own)

    best = max(map(fit, sizes))
    return [size for size in sizes if best[0] and fit(size) == best]


def _sizes_at(subject: Subject, nominal: float, label: str) -> list[Document]:
    """The sizes that a point may be of. Only those of one nominal are told apart by name."""
    sizes = [size for size in subject.specification["sizes"] if size["nominal"] == nominal]
    return (len(sizes) > 1 and _best_named(sizes, label)) or sizes


class MachineItem(LengthKind):
    name = "length-machine"
    usual_code = "L-06"
    usual_title = gettext_noop("Calibration of gauges on the length machine")
    label = gettext_lazy("Plug, ring, pin, wire, feeler gauge, rod or inside micrometer")
    sheet = LengthMachineWorksheet
    roles = (
        Role("reference", gettext_lazy("Machine"), ("length-standard",)),
        Role(
            "setting",
            gettext_lazy("Setting standard"),
            ("setting-standard", "gauge-block-set"),
            gettext_lazy("Only where the machine is set on one, as for a ring."),
        ),
    )
    checklist = {key: LengthKind.checklist[key] for key in ("damage", "faces")} | {"markings": gettext_lazy("Markings")}
    broad_grid = True
    usual_repeats = 5
    usual_difference = 0.1

    def specification_fields(self, unit: str) -> Fields:
        items = {
            "plug": _("Plug gauge"),
            "ring": _("Ring gauge"),
            "pin": _("Measuring pins"),
            "wire": _("Measuring wires"),
            "feeler": _("Feeler gauges"),
            "rod": _("Setting rod"),
            "inside-micrometer": _("Inside micrometer"),
        }
        columns = {
            "nominal": number_column(_("nominal size")),
            "lower": number_column(_("lower limit")),
            "upper": number_column(_("upper limit")),
            "label": (_("name"), str, str),
        }
        advice = _(
            "A line for each: its nominal size and, optionally, the lower and upper limit of its deviation and a name, "
            "as in “20; 0.001; 0.005; GO”. All are in the unit above. A dash leaves a limit open."
        )
        return {
            "item": Choice(_("Kind of gauge"), items),
            **length_fields.material(),
            "sizes": length_fields.RowsField(_("Sizes"), columns, 1, required=True, help_text=advice),
            "mpe": length_fields.amount(
                _("Permissible deviation"), unit, help_text=_("For sizes with no limits of their own.")
            ),
        }

    def further_fields(self, unit: str) -> Fields:
        return {
            "range": RangeField(_("Range"), unit, help_text=_("Of an inside micrometer.")),
            "resolution": NumberField(_("Resolution"), unit, help_text=_("Of an inside micrometer.")),
            **super().further_fields(unit),
        }

    def check_specification(self, unit: str, specification: Document) -> None:
        super().check_specification(unit, specification)
        with engine_refusals("specification.sizes"):
            sizes = metrology.validate(Annotated[list[Size], Field(max_length=500)], specification["sizes"])
            for limits in filter(None, map(_limits_of, specification["sizes"])):
                metrology.validate(Tolerance, limits)
        for size in sizes:
            _refuse_slipped_limits(size, unit)
        for (nominal, _label), count in Counter((size.nominal, _parts(size.label)) for size in sizes).items():
            if count > 1:
                message = _("%(size)s is listed twice. Give each a name.") % {"size": number(nominal)}
                raise Invalid.at("specification.sizes", message)
        if specification["item"] == "inside-micrometer" and not specification.get("resolution"):
            raise Invalid.at("specification.resolution", _("An inside micrometer needs its resolution."))

    def summary(self, unit: str, specification: Document) -> str:
        nominals = sorted({size["nominal"] for size in specification["sizes"]})
        if len(nominals) > 3:
            return interval([nominals[0], nominals[-1]], unit)
        return with_unit("; ".join(map(number, nominals)), unit)

    def usual_influences(self) -> Document:
        return machine_influences()

    def guidance(self, subject: Subject) -> list[str]:
        if not cells.stock_of(subject).pieces:
            return [_("Type the size that the machine shows.")]
        return [
            _("Type what the machine shows on the setting standard, 0 if you zero it there, and then on the item."),
            _("Each point takes the setting standard nearest in size. To use another, type its nominal size."),
        ]

    def propose(self, subject: Subject, before_adjustment: bool) -> list[GridRow]:
        return proposals.labelled_rows(subject.specification["sizes"], "label")

    def standard_is_read(self, subject: Subject) -> bool:
        return True

    def leading_columns(self, subject: Subject) -> list[GridColumn]:
        return [
            GridColumn(LABEL, _("Name or place"), numeric=False),
            GridColumn(BLOCKS, _("Setting standard"), numeric=False),
            GridColumn(SETTING, _("Machine on it"), symbol(subject.unit), checked=True),
        ]

    def optional_columns(self, subject: Subject) -> set[str]:
        return {LABEL, *super().optional_columns(subject)}

    def passes(self, subject: Subject) -> list[list[str]]:
        (readings,) = super().passes(subject)
        return [[SETTING, *readings] if cells.stock_of(subject).pieces else readings]

    def stack_at(self, subject: Subject, stock: Stock, row: GridRow) -> list[Piece] | None:
        return stock.nearest(cells.nominal_of(row))

    def row_extras(self, subject: Subject, row: GridRow) -> Document:
        """A size's limits hold at every place on it."""
        sizes = _sizes_at(subject, cells.nominal_of(row), row.values.get(LABEL, ""))
        if any(_limits_of(size) != _limits_of(sizes[0]) for size in sizes):
            return {"possible_sizes": [size.get("label") or NOTHING for size in sizes]}
        return {"limits": _limits_of(sizes[0])} if sizes else {}

    def naming_cells(self, points: Sequence[LengthPoint]) -> list[Cell[LengthPoint]]:
        return report.if_any(points, Heading(_("Name or place"), words=True), "label")

    def left_out(self, subject: Subject, worksheet: Document) -> list[str]:
        rows = worksheet["readings"]
        planned = [size for row in rows for size in _sizes_at(subject, row["nominal"], row.get("label", ""))]
        lacking = [size for size in subject.specification["sizes"] if size not in planned]
        return [f"{quantity(size['nominal'], subject.unit)} {size.get('label') or ''}".strip() for size in lacking]

    def item_facts(self, subject: Subject, worksheet: Document) -> list[Fact]:
        size = Fact(_("Nominal size"), self.summary(subject.unit, subject.specification))
        return [size, *super().item_facts(subject, worksheet)]

    def limits_in_words(self, subject: Subject) -> str:
        own = any(map(_limits_of, subject.specification["sizes"])) and _("the limits in the table of results")
        return "; ".join(filter(None, [own or "", super().limits_in_words(subject)]))
