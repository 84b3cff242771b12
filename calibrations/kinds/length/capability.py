"""Length in the scope."""

from collections.abc import Sequence
from math import sqrt
from typing import TYPE_CHECKING, cast

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.kinds.base import NOMINAL, GridRow, Kind, Subject
from calibrations.kinds.capability import Best, Capability, Quantity
from calibrations.kinds.length.cells import stock_of
from labsys.core.documents import Document
from labsys.metrology.capability import Sample
from labsys.metrology.noise import as_decimal
from labsys.metrology.stored import LengthResult
from labsys.metrology.units import LENGTH_UNITS, convert
from labsys.tabular.numbers import plain

if TYPE_CHECKING:
    from calibrations.kinds.length.base import LengthKind


class LengthCapability(Capability[LengthResult]):
    quantities = {"length": Quantity(gettext_lazy("Length"), list(LENGTH_UNITS))}
    assumed = gettext_lazy(
        "Each point has the procedure's number of readings, with the stated repeatability. The room's limits count in "
        "full, with no correction to 20 °C. The material and the influences are those of the template."
    )

    def __init__(self, *, has_resolution: bool = True) -> None:
        self.has_resolution = has_resolution

    def resolution_path(self, subject: Subject, quantity: str) -> str | None:
        return "resolution" if self.has_resolution and subject.specification.get("resolution") else None

    def measure(self, kind: Kind, subject: Subject, rows: Sequence[GridRow], best: Best) -> Document:
        """The points go in the first of the run's tables."""
        group = rows[0].group if rows else next(iter(cast("LengthKind", kind).groups))
        sheet = kind.worksheet(subject, [GridRow({NOMINAL: plain(nominal)}, group) for nominal in best.points])
        for name in ("item_temperature", "standard_temperature"):
            sheet["conditions"].pop(name, None)
        sheet["instrument"].pop("hysteresis_limit", None)
        sheet["method"].pop("order", None)
        n = subject.setting("method.repeats", 1)
        s = convert(best.repeatability, subject.unit, sheet.get("deviation_unit", subject.unit))
        for reading in sheet["readings"]:
            reading["values"] = {"mean": self.faultless(reading["nominal"]), "s": s, "n": n}
        if n == 1:
            stated = {"absolute": best.repeatability * sqrt(3)} if s else {"neglected": _("Stated to be zero.")}
            sheet["influences"] = {**sheet["influences"], "repeatability": stated}
        return sheet

    def faultless(self, nominal: float) -> float:
        return nominal

    def samples(self, result: LengthResult, quantity: str) -> list[Sample]:
        units = result["unit"], result["nominal_unit"]
        return [each._replace(U=convert(each.U, *units)) for each in super().samples(result, quantity)]


class BlockCapability(LengthCapability):
    def only_points(self, subject: Subject, rows: Sequence[GridRow], quantity: str) -> list[float]:
        return sorted({float(as_decimal(piece.nominal)) for piece in stock_of(subject).pieces})

    def faultless(self, nominal: float) -> float:
        """Returns a perfect block's reading, which is its difference from the standard."""
        return 0.0
