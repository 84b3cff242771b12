"""A series of repeated readings, typed in full or reduced elsewhere."""

from math import sqrt
from typing import Annotated, Any

from pydantic import Field, GetJsonSchemaHandler, model_validator
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from labsys.metrology.budget import UncertaintyLine, mean, neglected, type_a
from labsys.metrology.fields import Count, NonNegative, Number, Section
from labsys.metrology.text import _
from labsys.metrology.validation import validate

Readings = Annotated[list[Number], Field(min_length=1, fail_fast=True)]


class Series(Section):
    """A list of readings, or their summary."""

    mean: Number = Field(description="The mean of the readings.")
    s: NonNegative = Field(description="Their experimental standard deviation.")
    n: Annotated[Count, Field(ge=1)] = Field(description="Their number.")
    max_deviation: NonNegative | None = Field(default=None, description="The largest distance of one from the mean.")

    def line(self, key: str, label: str, **rest: Any) -> UncertaintyLine:
        """Makes its Type A line."""
        if self.n == 1:
            return neglected(key, label, _("Not evaluated: no reading was repeated."), estimate=self.mean, **rest)
        return UncertaintyLine(key, label, self.s / sqrt(self.n), "student", self.n - 1, estimate=self.mean, **rest)

    @model_validator(mode="before")
    @classmethod
    def _from_readings(cls, data: Any) -> Any:
        if isinstance(data, dict | Series):
            return data
        values = validate(Readings, data)
        centre, n = mean(values), len(values)
        farthest = max(abs(value - centre) for value in values)
        return {"mean": centre, "s": type_a(values)[0] * sqrt(n), "n": n, "max_deviation": farthest}

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        return {"anyOf": [{"type": "array", "items": {"type": "number"}, "minItems": 1}, handler(schema)]}
