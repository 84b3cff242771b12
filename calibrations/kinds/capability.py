"""How a kind of calibration enters the scope, and how a run of it becomes the run of a best existing instrument."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from types import SimpleNamespace
from typing import Any, Generic, cast

from django_stubs_ext import StrOrPromise

from calibrations.kinds.base import NOMINAL, GridRow, Kind, R, Subject
from labsys.core.documents import Document, set_at, value_at
from labsys.metrology.capability import Sample
from labsys.metrology.stored import NominalPoint


@dataclass(frozen=True)
class Quantity:
    label: StrOrPromise
    units: Sequence[str]


@dataclass(frozen=True)
class Best:
    """The best existing instrument, and where to evaluate it. `repeatability` is the s of single readings."""

    quantity: str
    points: Sequence[float]
    repeatability: float
    resolution: float | None = None
    temperature: Sequence[float] | None = None


class Capability(Generic[R]):
    # What a row of the scope may be for. Empty where only the procedure knows: then a row names its procedure.
    quantities: Mapping[str, Quantity] = {}
    # What `measure` takes the best instrument to be, for the assessor.
    assumed: StrOrPromise

    def label(self, quantity: str) -> str:
        return str(self.quantities[quantity].label) if quantity in self.quantities else quantity

    def measured(self, subject: Subject) -> dict[str, str]:
        """Returns the `quantities` that cover this instrument, each with the unit of its points."""
        return dict.fromkeys(self.quantities, subject.unit)

    def calculable(self, subject: Subject) -> dict[str, str]:
        """Returns the quantities for which a run of this instrument can show a capability."""
        return self.measured(subject)

    def resolution_path(self, subject: Subject, quantity: str) -> str | None:
        """Returns the resolution's path in the specification, or None if the budget has no line for it."""
        return "resolution"

    def resolution(self, subject: Subject, quantity: str) -> float | None:
        path = self.resolution_path(subject, quantity)
        return value_at(subject.specification, path) if path else None

    def nominals(self, rows: Sequence[GridRow], quantity: str) -> list[float]:
        return sorted({nominal for row in rows if (nominal := row.number(NOMINAL)) is not None})

    def only_points(self, subject: Subject, rows: Sequence[GridRow], quantity: str) -> list[float] | None:
        """The points at which a budget can be had, or None if it can be had at any."""
        return None

    def worksheet(self, kind: Kind, subject: Subject, rows: Sequence[GridRow], best: Best) -> Document:
        """The run's worksheet, had it been of the best instrument. Raises `Invalid` if it cannot be."""
        changed: Any = SimpleNamespace(**asdict(subject))
        if best.resolution and (path := self.resolution_path(subject, best.quantity)):
            set_at(changed, f"specification.{path}", best.resolution)
        if best.temperature:
            set_at(changed, "setup.conditions.temperature", list(best.temperature))
        if ends := subject.specification.get("range"):
            set_at(changed, "specification.range", [min(*ends, *best.points), max(*ends, *best.points)])
        return self.measure(kind, Subject(**vars(changed)), rows, best)

    def measure(self, kind: Kind, subject: Subject, rows: Sequence[GridRow], best: Best) -> Document:
        """The worksheet of `subject`, with the best instrument's readings. `rows` are the run's own."""
        raise NotImplementedError

    def samples(self, result: R, quantity: str) -> list[Sample]:
        points = cast(Sequence[NominalPoint], result["points"])
        return [Sample(index, point["nominal"], point["U"]) for index, point in enumerate(points)]
