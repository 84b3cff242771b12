"""What a published example consists of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

Sheet = dict[str, Any]


class Difference(NamedTuple):
    """A known difference: the engine is held to `expected` in place of the printed figure, and can still fail."""

    expected: str
    why: StrOrPromise


@dataclass(frozen=True)
class Figure:
    """A figure to compare. `reference` has exactly the digits that the source prints, and they set the tolerance.

    `found` is a dotted path in the worksheet's result, or a call of one of the engine's functions. `scale` takes that
    to `unit`. A figure that the engine has rounded itself, which is text, must be equal.
    """

    label: StrOrPromise
    reference: str
    found: str | Callable[[], float]
    unit: str = ""
    scale: float = 1
    # In place of the example's own.
    worksheet: Sheet | None = None
    # Only for Monte Carlo, whose figures scatter by more than their last printed digit.
    scatter: str | None = None
    difference: Difference | None = None
    # Worked from the source's inputs or formula, and not known to be printed there.
    derived: bool = False


@dataclass(frozen=True)
class Example:
    key: str
    title: StrOrPromise
    source: StrOrPromise
    inputs: StrOrPromise
    figures: Sequence[Figure]
    worksheet: Sheet | None = None
    notes: Sequence[StrOrPromise] = ()
    # The blocks that its result rightly has. Any other fails it.
    blocks: Sequence[str] = ()


VALUE = _("Value")
ERROR = _("Error of indication")
STANDARD = _("Standard uncertainty u")
FACTOR = _("Coverage factor k")
EXPANDED = _("Expanded uncertainty U")
REPORTED = _("U as reported")
DEGREES = _("Effective degrees of freedom")


def model(formula: str, unit: str, **inputs: Sheet) -> Sheet:
    return {"procedure": "budget", "unit": unit, "model": formula, "inputs": inputs}


def within(half_width: float, value: float = 0, distribution: str = "rectangular", **more: float) -> Sheet:
    return {"value": value, "distribution": distribution, "half_width": half_width, **more}
