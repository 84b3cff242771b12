"""A chamber's series: a list, a list with its times, or a summary. `ObservedSeries` is any of them, ready for use."""

from collections.abc import Callable
from dataclasses import dataclass
from math import fsum, sqrt
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, model_validator

from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import Number, Section
from labsys.metrology.series import Series
from labsys.metrology.text import _
from labsys.metrology.validation import validate

Array = NDArray[np.float64]
Numbers = Annotated[list[Number], Field(max_length=1_000_000, fail_fast=True)]

TRACE_STRETCHES = 80


class TimedSeries(Section):
    """Readings, and when each was taken."""

    values: Numbers = Field(description="The readings, uncorrected.")
    times: Numbers | None = Field(default=None, description="For each, the seconds since any fixed moment.")

    @model_validator(mode="after")
    def _a_time_for_each(self) -> Self:
        if self.times is not None and len(self.times) != len(self.values):
            raise WorksheetError.at("times", _("There must be one time for each reading."))
        if self.times and self.times != sorted(self.times):
            raise WorksheetError.at("times", _("The times must not run backwards."))
        return self


def _either(data: Any) -> TimedSeries | Series:
    if isinstance(data, TimedSeries | Series):
        return data
    if isinstance(data, dict):
        return validate(TimedSeries, data) if "values" in data else validate(Series, data)
    return TimedSeries(values=validate(Numbers, data))


AnySeries = Annotated[TimedSeries | Series, BeforeValidator(_either)]


@dataclass(frozen=True)
class ObservedSeries:
    """`values` is None for a summary."""

    summary: Series
    values: Array | None = None
    times: Array | None = None

    @classmethod
    def of(cls, given: TimedSeries | Series | None) -> Self | None:
        if isinstance(given, Series):
            return cls(given)
        if given is None or not given.values:
            return None
        return cls.from_values(np.array(given.values), np.array(given.times) if given.times else None)

    @classmethod
    def from_values(cls, values: Array, times: Array | None) -> Self:
        n, steady = len(values), values.min() == values.max()
        mean = float(values[0]) if steady else fsum(values.tolist()) / n
        distances = np.abs(values - mean)
        s = 0.0 if steady else sqrt(fsum((distances**2).tolist()) / (n - 1))
        return cls(Series.model_construct(mean=mean, s=s, n=n, max_deviation=float(distances.max())), values, times)

    @property
    def mean(self) -> float:
        return self.summary.mean

    @property
    def median(self) -> float:
        """Its level, which a stray reading does not move. Of a summary, the mean."""
        return self.mean if self.values is None else float(np.median(self.values))

    @property
    def stability(self) -> float | None:
        """The largest distance of a reading from the mean. None: a summary that does not say."""
        stated = self.summary.max_deviation
        return 0.0 if stated is None and (self.summary.n == 1 or not self.summary.s) else stated

    @property
    def ends(self) -> list[float]:
        return [self.mean] if self.values is None else [float(self.values.min()), float(self.values.max())]

    @property
    def fluctuation(self) -> float | None:
        """Highest minus lowest. A summary or a single reading does not tell."""
        return None if self.values is None or len(self.values) == 1 else float(np.ptp(self.values))

    @property
    def seconds(self) -> float | None:
        return None if self.times is None else float(self.times[-1] - self.times[0])

    def mapped(self, function: Callable[[Array], Array], slope: float = 1.0) -> "ObservedSeries":
        """Puts each reading through a function. Of a summary, the mean goes through, and `slope` scales the scatter."""
        if self.values is not None:
            return ObservedSeries.from_values(function(self.values), self.times)
        farthest = self.summary.max_deviation
        changes = {
            "mean": float(function(np.array([self.mean]))[0]),
            "s": self.summary.s * abs(slope),
            "max_deviation": farthest and farthest * abs(slope),
        }
        return ObservedSeries(self.summary.model_copy(update=changes))

    def beside(self, other: "ObservedSeries") -> Array:
        """This series at each of the other's readings where the two can be paired, and otherwise its mean."""
        if self.values is not None and other.values is not None:
            if self.times is not None and other.times is not None and self.times[0] <= other.times[-1]:
                return np.interp(other.times, self.times, self.values)
            if len(self.values) == len(other.values):
                return self.values
        return np.full(1 if other.values is None else len(other.values), self.mean)

    def trend(self) -> tuple[float, float]:
        """The change of the best straight line from first to last reading, and the standard deviation about it."""
        if self.values is None or len(self.values) < 3:
            return 0.0, 0.0
        x = self.times if self.times is not None and self.seconds else np.arange(float(len(self.values)))
        x = (x - x[0]) / (x[-1] - x[0])
        x, y = x - x.mean(), self.values - self.mean
        change = float(x @ y / (x @ x))
        return change, float(np.std(y - change * x))

    def trace(self) -> list[tuple[float | None, float]]:
        """Lists minutes and values for a plot. Of a long series, the lowest and highest reading of each stretch."""
        if self.values is None:
            return []
        values, count = self.values, len(self.values)
        kept = list(range(count))
        if count > 2 * TRACE_STRETCHES:
            stretches = np.array_split(np.arange(count), TRACE_STRETCHES)
            extremes = {int(each[pick(values[each])]) for each in stretches for pick in (np.argmin, np.argmax)}
            kept = sorted({0, count - 1, *extremes})
        return [
            (None if self.times is None else round(float(self.times[i]) / 60, 3), round(float(values[i]), 4))
            for i in kept
        ]
