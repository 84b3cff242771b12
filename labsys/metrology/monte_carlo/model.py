"""What a simulation needs to know of a measurement, and what it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, Field, computed_field

from labsys.metrology.budget import UncertaintyLine
from labsys.metrology.fields import Count, Section, Whole
from labsys.metrology.noise import as_decimal
from labsys.metrology.rounding import printed, round_to

MAX_TRIALS = 10_000_000
MIN_TRIALS = 1000
PROBABILITY = 0.95


class Gum(NamedTuple):
    """The first-order result that a simulation is compared with."""

    value: float
    u: float
    half_width: float
    probability: float


@dataclass(frozen=True)
class MeasurementModel:
    """Each input is drawn around its line's `estimate`, from its `distribution`, scaled by its `u`.

    `function` gets a numpy array for each input, in order, and returns the measurand's. Without one, the measurand
    is linear in the lines' sensitivities. `correlations` are (index, index, r). Each of `groups` lists inputs that
    were read together, and so share one estimate of their variance.
    """

    inputs: Sequence[UncertaintyLine]
    function: Callable[[list[Any]], Any] | None = None
    correlations: Sequence[tuple[int, int, float]] = ()
    groups: Sequence[Sequence[int]] = ()


class MonteCarlo(Section):
    """Asks for a simulation beside the GUM's result."""

    trials: Annotated[int, Field(ge=MIN_TRIALS, le=MAX_TRIALS), Whole] = Field(
        default=1_000_000, description="The number of trials for each point."
    )
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**64)] = Field(
        default=1, description="The same seed gives the same figures."
    )
    point: Count | None = Field(default=None, description="The index of the one point to simulate; absent: all.")


class Histogram(BaseModel):
    edges: list[float] = Field(description="The edges of the bins, one more than their counts.")
    counts: list[int] = Field(description="The trials in each bin. The furthest 0.1 % on each side are in none.")


class SimulatedReported(BaseModel):
    """Decimal strings, to the third digit of a quarter of the symmetric interval."""

    value: str = Field(description="The mean.")
    u: str = Field(description="The standard deviation.")
    symmetric: list[str] = Field(description="The ends of the symmetric interval.")
    shortest: list[str] = Field(description="The ends of the shortest interval.")
    gum: list[str] = Field(description="The ends of the GUM's interval.")
    tolerance: str = Field(description="How far the two may differ.")


class Simulated(BaseModel):
    trials: int = Field(description="The number of trials.")
    seed: int = Field(description="The seed of their random draws.")
    value: float = Field(description="The mean of the trials.")
    u: float = Field(description="Their standard deviation.")
    probability: float = Field(description="The coverage probability of the intervals.")
    symmetric: tuple[float, float] = Field(description="The probabilistically symmetric coverage interval.")
    shortest: tuple[float, float] = Field(description="The shortest coverage interval.")
    histogram: Histogram
    gum: tuple[float, float] = Field(description="The GUM's interval for the same probability, before any floor.")
    tolerance: float = Field(description="Half a unit in the second digit of the GUM's u.")
    agrees: bool = Field(description="Both ends of `gum` are within `tolerance` of `symmetric` (JCGM 101, clause 8).")
    heavy_tails: bool = Field(description="An input has under three degrees of freedom, so `u` does not settle.")

    @computed_field  # type: ignore[prop-decorator]
    @property
    def reported(self) -> SimulatedReported:
        place = Decimal((self.symmetric[1] - self.symmetric[0]) / 4).adjusted() - 2

        def shown(*numbers: float) -> list[str]:
            return [printed(round_to(number, place)) for number in numbers]

        value, u = shown(self.value, self.u)
        return SimulatedReported(
            value=value,
            u=u,
            symmetric=shown(*self.symmetric),
            shortest=shown(*self.shortest),
            gum=shown(*self.gum),
            tolerance=printed(as_decimal(self.tolerance)),
        )
