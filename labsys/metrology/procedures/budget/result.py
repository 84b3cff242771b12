"""The result of any measurement model."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field
from pydantic.dataclasses import dataclass

from labsys.metrology.result import BudgetLine, Point, Reported, Result


@dataclass
class ModelLine(BudgetLine):
    """One source of uncertainty, in the unit of its input."""

    unit: Annotated[str | None, Field(description="The unit of its estimate and of its u.")]


class ModelReported(Reported):
    """What a certificate prints for one point."""

    nominal: str | None = Field(description="The row's nominal value.")
    lower: str | None = Field(description="The lower limit.")
    upper: str | None = Field(description="The upper limit.")
    inputs: dict[str, str] = Field(description="The estimates of the inputs that are `shown`, each in its own unit.")


class ModelPoint(Point):
    row: int | None = Field(description="The index of its row in the worksheet's readings.")
    nominal: float | None = Field(description="The row's nominal value.")
    reported: ModelReported
    budget: list[ModelLine] = Field(  # type: ignore[assignment]
        description="A line for each input in order, then those of standards, then that of second order."
    )


class ModelResult(Result):
    points: Sequence[ModelPoint] = Field(description="One, or one for each row that is filled in.")

    def table(self) -> list[dict[str, str | None]]:
        return [
            {
                **point.reported.model_dump(include={"nominal"}),
                **point.reported.model_dump(include={"value", "U", "k", "lower", "upper"}),
                "coverage": point.coverage,
                "floor": point.limited_by,
                "decision": point.decision,
            }
            for point in self.points
        ]
