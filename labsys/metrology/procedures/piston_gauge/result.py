"""The result of a piston gauge's worksheet."""

from pydantic import BaseModel, Field

from labsys.metrology.result import Point, Reported, Result, Summary


class PistonReported(Reported):
    mass: str = Field(description="The load's true mass, in kg.")
    trim: str | None = Field(description="The same as `trim`, in g.")


class PistonPoint(Point):
    row: int = Field(description="The index of its row in the worksheet's readings.")
    load: list[str] = Field(description="The weights of the set that are on the piston.")
    mass: float = Field(description="The load's true mass, in kg.")
    force: float = Field(description="In N.")
    area: float = Field(description="The effective area at this temperature and pressure, in m2.")
    head: float = Field(description="The head that was taken off, in the result's unit.")
    trim: float | None = Field(
        description="The kg of steel to add for exactly the wanted pressure; negative: too much."
    )
    reported: PistonReported


class PistonUncertainty(BaseModel):
    """An amount: the expanded uncertainty at k = 2, before any floor, is the sum of its two terms."""

    of_reading: float = Field(description="A fraction of the pressure.")
    absolute: float = Field(description="In the result's unit.")


class PistonReportedSummary(BaseModel):
    ppm: str = Field(description="The relative term, in ppm.")
    absolute: str = Field(description="The absolute term.")


class PistonSummary(Summary):
    uncertainty: PistonUncertainty | None = Field(description="Null while a condition is missing.")
    air_density: float | None = Field(description="Around the weights, in kg/m3.")
    reported: PistonReportedSummary | None = Field(description="The terms of `uncertainty`, to two digits.")


class PistonResult(Result):
    points: list[PistonPoint] = Field(description="In the order of the readings.")
    summary: PistonSummary

    def table(self) -> list[dict[str, str | None]]:
        return [
            {
                "pressure": point.reported.value,
                "U": point.reported.U,
                "k": point.reported.k,
                "floor": point.limited_by,
                "mass, kg": point.reported.mass,
                "trim, g": point.reported.trim,
                "load": " + ".join(point.load) or None,
            }
            for point in self.points
        ]
