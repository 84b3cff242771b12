"""The kinds of value that worksheets are made of."""

from collections.abc import Iterable
from itertools import islice
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, GetPydanticSchema, model_validator
from pydantic_core import core_schema

from labsys.metrology.errors import MAX_PROBLEMS, WorksheetError
from labsys.metrology.text import _

MAX_POINTS = 2000

# Wide enough for any measurement, and narrow enough that no product or quotient in a budget overflows.
LARGEST = 1e30
SMALLEST = 1e-30


def _whole(data: Any) -> int:
    """Takes a whole number in any spelling: JSON does not tell 1e6 from 1000000."""
    if type(data) is int or (isinstance(data, float) and data.is_integer()):
        return int(data)
    raise WorksheetError.at("", _("Must be a whole number."))


Whole = BeforeValidator(_whole)
Finite = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Number = Annotated[Finite, Field(ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[Finite, Field(ge=0, le=LARGEST)]
Celsius = Annotated[Finite, Field(ge=-273.15, le=10_000)]
Percentage = Annotated[Finite, Field(ge=0, le=100)]
Count = Annotated[int, Field(ge=0, le=1_000_000_000), Whole]
Flag = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(strict=True, min_length=1, max_length=500)]


def _not_vanishing(number: float) -> float:
    if number < SMALLEST:
        raise WorksheetError.at("", _("Must be at least {ge}."), ge=SMALLEST)
    return number


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    low, high = ends
    if high - low < max(SMALLEST, 1e-9 * abs(high)):
        raise WorksheetError.at("", _("The lower end of the range must come first, and be below the upper end."))
    return ends


def ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise WorksheetError.at("", _("The lowest value must come first, then the highest."))
    return ends


Positive = Annotated[Finite, Field(gt=0, le=LARGEST), AfterValidator(_not_vanishing)]
Range = Annotated[tuple[Number, Number], AfterValidator(_rising)]
Temperatures = Annotated[tuple[Celsius, Celsius], AfterValidator(ordered)]


def span_of(ends: tuple[float, float] | None) -> float:
    return ends[1] - ends[0] if ends else 0.0


def one_of(choices: Iterable[str]) -> GetPydanticSchema:
    """Annotates a text that must be a key of some table: `Annotated[str, one_of(TABLE)]`."""
    names = list(choices)
    return GetPydanticSchema(lambda source, handler: core_schema.literal_schema(names))


class Section(BaseModel):
    """A part of a worksheet. An unknown field is refused, so that a typing error cannot drop a contribution."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _null_is_absent(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        # pydantic would word a complaint for every unknown key, and count a group's entries only after checking each.
        known = cls.model_fields
        given = {name: value for name, value in data.items() if value is not None and name in known}
        for name, value in given.items():
            if isinstance(value, dict) and len(value) > MAX_POINTS:
                raise WorksheetError.at(name, _("Must have at most {max_length} entries."), max_length=MAX_POINTS)
        if len(given) < len(data):
            given.update(islice(((name, value) for name, value in data.items() if name not in known), MAX_PROBLEMS))
        return given


class Spanned(Section):
    """A section that has a `range`. Each declares the field itself, with its own place and description."""

    @property
    def span(self: Any) -> float:
        return span_of(self.range)
