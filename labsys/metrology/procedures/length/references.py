"""Which standards serve a point, and the length and the budget lines that they bring."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import fsum, inf

from labsys.metrology.budget import UncertaintyLine
from labsys.metrology.errors import WorksheetError
from labsys.metrology.findings import Finding, block
from labsys.metrology.procedures.length.influences import Ledger
from labsys.metrology.procedures.length.stacks import MAX_WRUNG_BLOCKS, Piece, Stock, picometres
from labsys.metrology.procedures.length.standards import LengthStandard
from labsys.metrology.procedures.length.worksheet import LengthRow, LengthWorksheet
from labsys.metrology.standards import narrowest
from labsys.metrology.text import _
from labsys.metrology.units import symbol


@dataclass(frozen=True)
class StandardInUse:
    """A standard, or one block of it, and the nominal value that it sees."""

    standard: LengthStandard
    sees: float
    piece: Piece | None = None
    # The block is one of those on which the instrument is zeroed.
    at_zero: bool = False


@dataclass(frozen=True)
class Comparison:
    """`reading` is the row's mean and `reference` what it is compared with, both with the standards' corrections."""

    reading: float
    reference: float
    uses: list[StandardInUse]

    def of_role(self, role: str) -> list[StandardInUse]:
        return [use for use in self.uses if use.standard.role == role]

    @property
    def expanding(self) -> list[StandardInUse]:
        """Whose expansion counts: the setting standard's if it states one, or else the reference's."""
        stating = [use for use in self.uses if use.standard.alpha is not None]
        setting = [use for use in stating if use.standard.role == "setting"]
        chosen = setting or [use for use in stating if use.standard.role == "reference"]
        stack = [use for use in self.uses if use.piece and chosen and use.standard.role == chosen[0].standard.role]
        return ([] if any(use.standard.alpha is None for use in stack) else stack) if stack else chosen[:1]


class References:
    def __init__(self, sheet: LengthWorksheet) -> None:
        self.sheet, self.unit = sheet, sheet.unit
        self.stock = Stock(sheet.standards, sheet.unit)
        self.block_role = self.stock.pieces[0].standard.role if self.stock.pieces else None
        self.whole = [standard.completed(sheet.unit) for standard in sheet.standards if not standard.blocks]
        self.findings: list[Finding] = []
        self.zero_length = sheet.method.zero_length or 0.0
        self.zero_stack = self.stock.best(self.zero_length) or []
        if self.zero_length and not self.zero_stack:
            template = _("The zero is set on {length} {unit}, which no blocks of the standards make.")
            cells = ["method.zero_length"]
            self.findings.append(block("no-stack", template, cells, length=self.zero_length, unit=symbol(self.unit)))

    def stack(self, index: int, row: LengthRow) -> list[Piece] | None:
        """The row's blocks; empty where it needs none. None, with a finding, where it cannot have them."""
        if self.zero_length and not self.zero_stack:
            return None
        if row.blocks:
            return self._named(index, row, row.blocks)
        if self.block_role == "setting":
            return self.stock.nearest(row.nominal)
        if row.setting_reading is not None:
            return self._refuse(
                "standard-missing",
                _("At {nominal} {unit} there is a reading of a setting standard, but none with a certified length."),
                index,
            )
        if self.block_role is None:
            return []
        others = any(standard.role == "reference" for standard in self.whole)
        if row.reference is not None and not others:
            template = _("At {nominal} {unit} the blocks give the standard's length. Clear the one that is typed.")
            return self._refuse("no-stack", template, index)
        length = self.zero_length + row.nominal
        stack = [] if row.reference is not None else self.stock.best(length, rings_first=row.group == "inside")
        if stack is None and not others:
            template = _(
                "No block of the standards, and no stack of up to {most}, makes {nominal} {unit}. "
                "Change the point, name its blocks, or choose another set."
            )
            return self._refuse("no-stack", template, index, most=MAX_WRUNG_BLOCKS, nominal=length)
        return stack or []

    def _named(self, index: int, row: LengthRow, names: Sequence[str]) -> list[Piece] | None:
        try:
            stack = self.stock.named(names)
        except WorksheetError as error:
            (problem,) = error.problems
            self.findings.append(
                block("no-stack", problem.template, [f"readings.{index}.blocks"], **problem.parameters)
            )
            return None
        length = self.zero_length + row.nominal
        if self.block_role == "reference" and sum(piece.size for piece in stack) != picometres(length, self.unit):
            template = _("The blocks named at {nominal} {unit} make {total} {unit}.")
            if self.zero_length:
                template = _("The blocks named at {nominal} {unit} make {total} {unit}, and not {length} {unit}.")
            return self._refuse("no-stack", template, index, total=fsum(each.nominal for each in stack), length=length)
        return stack

    def _refuse(self, code: str, template: str, index: int, **more: float | str) -> list[Piece] | None:
        facts = {"nominal": self.sheet.readings[index].nominal, "unit": symbol(self.unit), **more}
        self.findings.append(block(code, template, [f"readings.{index}.nominal"], **facts))
        return None

    def compare(self, index: int, row: LengthRow, stack: list[Piece], mean: float) -> Comparison:
        uses = self._blocks_used(stack)
        certified = _certified(stack) - _certified(self.zero_stack if stack else [])
        reading, reference = mean, row.nominal if row.reference is None else row.reference
        zero = None
        if stack and self.block_role == "setting":
            zero = certified if row.setting_reading is None else row.setting_reading
            reading += certified - zero
        elif stack:
            reference = certified
        for role in ("reference", "setting", "comparator"):
            for standard in () if stack and role == self.block_role else self._serving(index, row, role, mean):
                shown = self._shown(standard, row, mean)
                error = fsum(standard.error(each, self.unit) for each in shown) if standard.errors else 0.0
                if role == "reference" and not self.sheet.standard_is_read:
                    reference -= error
                else:
                    reading -= error - (standard.error(zero, self.unit) if zero is not None else 0.0)
                uses.append(StandardInUse(standard, mean if self._shows_differences(standard) else row.nominal))
        return Comparison(reading, reference, uses)

    def _blocks_used(self, stack: list[Piece]) -> list[StandardInUse]:
        """The blocks whose lengths count. One that is also under the zero cancels."""
        zero = self.zero_stack if stack else []
        return [
            StandardInUse(piece.standard.completed(self.unit, piece.block), piece.nominal, piece, at_zero)
            for own, others, at_zero in ((stack, zero, False), (zero, stack, True))
            for piece in own
            if not any(piece is other for other in others)
        ]

    def _serving(self, index: int, row: LengthRow, role: str, mean: float) -> list[LengthStandard]:
        """The standards of a role that a point takes: of those that are alternatives, the narrowest that covers it.

        One with no range is no alternative to any, nor is a probe that shows differences to a machine that holds it.
        """
        offered = [standard for standard in self.whole if standard.role == role]
        ranged = [standard for standard in offered if standard.range or standard.errors]
        chosen = []
        for differences in (False, True):
            alternatives = [standard for standard in ranged if self._shows_differences(standard) == differences]
            chosen += narrowest(alternatives, lambda standard: self._to_cover(standard, row, mean), self.unit)
        serving = [standard for standard in offered if standard in chosen or standard not in ranged]
        if offered and not serving:
            template = _("{nominal} {unit} is outside the range of the standard {name}.")
            self._refuse("standard-out-of-range", template, index, name=offered[0].name or role)
        if sum(bool(standard.errors) for standard in serving) > 1:
            template = _("Two standards with tables of errors both reach {nominal} {unit}. Keep the one that was used.")
            self._refuse("standard-ambiguous", template, index)
        return serving or offered[:1]

    def _shows_differences(self, standard: LengthStandard) -> bool:
        return standard.role == "comparator" and -inf < standard.usable_range(self.unit)[0] < 0

    def _to_cover(self, standard: LengthStandard, row: LengthRow, mean: float) -> list[float]:
        """The values that a standard's range must hold for it to serve a row."""
        if self._shows_differences(standard):
            return [mean]
        if row.repositionings and standard.errors:
            return self._lays(standard, row, row.nominal)
        return [row.nominal / (row.repositionings + 1)]

    def _shown(self, standard: LengthStandard, row: LengthRow, mean: float) -> list[float]:
        """The standard's own readings at a row, at which its errors are taken."""
        if standard.role != "reference":
            return [mean if self._shows_differences(standard) else row.nominal]
        own = mean if self.sheet.standard_is_read else row.nominal if row.reference is None else row.reference
        return self._lays(standard, row, own) if row.repositionings else [own]

    def _lays(self, standard: LengthStandard, row: LengthRow, length: float) -> list[float]:
        """The scale is used whole each time, and in part the last."""
        whole = standard.usable_range(self.unit)[1]
        return [*[whole] * row.repositionings, length - row.repositionings * whole]


def _certified(stack: Sequence[Piece]) -> float:
    return fsum(length for piece in stack for length in (piece.nominal, piece.deviation))


def standard_lines(
    sheet: LengthWorksheet, uses: list[StandardInUse], length: float, ledger: Ledger, sign: float
) -> list[UncertaintyLine]:
    """Lists every standard's own lines, and a stand-in for each that the method asks for and no standard states."""
    whole: list[UncertaintyLine] = []
    wrung: list[UncertaintyLine] = []
    for use in uses:
        standard = use.standard
        sensitivity = sign if standard.role == "reference" else 1.0
        lines = standard.lines(use.sees, sheet.unit, sensitivity)[standard.uncertainty is None :]
        (wrung if use.piece else whole).extend(lines)
    lines = [*_added_linearly(wrung, [use for use in uses if use.piece]), *whole]
    if not length and not uses and any(standard.blocks for standard in sheet.standards):
        return lines
    return [*lines, *(ledger.line(key, length, lack) for key, lack in lacking(sheet, [use.standard for use in uses]))]


def lacking(sheet: LengthWorksheet, used: Sequence[LengthStandard]) -> Iterator[tuple[str, str]]:
    references = [standard for standard in used if standard.role == "reference"]
    if not references:
        yield "reference_uncertainty", _("{name}: no reference standard is chosen.")
    elif any(standard.uncertainty is None for standard in used if standard.role != "comparator"):
        yield "reference_uncertainty", _("{name}: give its uncertainty, or a written reason to neglect it.")
    if "drift" in sheet.common and (not references or any(standard.drift is None for standard in references)):
        yield "drift", _("{name}: give its drift or its grade, or a written reason to neglect it.")
    comparators = [standard for standard in used if standard.role == "comparator"]
    if "comparator" in sheet.common and not any(standard.mpe for standard in comparators):
        yield "comparator", _("{name}: choose one with a permissible error, or write a reason to neglect it.")


def _added_linearly(lines: list[UncertaintyLine], stack: list[StandardInUse]) -> list[UncertaintyLine]:
    """Adds the blocks' lines linearly: a set was calibrated together, so its errors do not average out."""
    sums: dict[str, UncertaintyLine] = {}
    names = ", ".join(dict.fromkeys(filter(None, (use.standard.name for use in stack))))
    terms = " ".join(f"{'−' if use.at_zero else '+'} {use.piece.name}" for use in stack if use.piece)
    described = ": ".join(filter(None, [names, terms.removeprefix("+ ")]))
    for line in lines:
        if total := sums.get(line.key):
            total.u, total.dof = total.u + line.u, min(total.dof, line.dof)
        else:
            sums[line.key] = replace(line, standard=described)
    return list(sums.values())
