"""One state of moist air, known by any measure of its humidity, and its other measures."""

from math import floor, log10
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labsys.metrology import humidity
from labsys.metrology.errors import WorksheetError
from labsys.metrology.fields import Finite, Flag, Section
from labsys.metrology.noise import exceeds
from labsys.metrology.rounding import printed, round_to
from labsys.metrology.text import _


class Air(Section):
    temperature: Annotated[Finite, Field(ge=-100, le=200)] = Field(description="In °C.")
    source: Literal["humidity", "dew_point", "frost_point", "wet_bulb"] = Field(description="What `value` is.")
    value: Annotated[Finite, Field(ge=-100, le=200)] = Field(description="In %RH or °C.")
    barometric_pressure: Annotated[Finite, Field(ge=30, le=200)] = Field(description="In kPa.")
    over_ice: Flag = Field(default=False, description="Below 0 °C, `value` is over ice, or of a frozen bulb.")

    @property
    def vapour(self) -> float:
        pressure = 1000 * self.barometric_pressure
        if self.source == "humidity":
            return self.value / 100 * humidity.saturation_in_air(self.temperature, pressure, self.over_ice)
        if self.source == "wet_bulb":
            return humidity.psychrometer_vapour(self.temperature, self.value, pressure, self.over_ice)
        return humidity.saturation_in_air(self.value, pressure, self.source == "frost_point")

    @model_validator(mode="after")
    def _possible(self) -> Self:
        pressure = 1000 * self.barometric_pressure
        if self.source == "frost_point" and self.value > 0:
            raise WorksheetError.at("value", _("A frost point cannot be above 0 °C."))
        if self.vapour < 1e-6:
            raise WorksheetError.at("value", _("This would leave no vapour in the air."))
        if exceeds(self.vapour, min(pressure, humidity.saturation_in_air(self.temperature, pressure))):
            raise WorksheetError.at("value", _("Air cannot hold so much vapour at this temperature and pressure."))
        return self

    def reported(self) -> dict[str, str | None]:
        vapour, air, pressure = self.vapour, self.temperature, 1000 * self.barometric_pressure
        percent = humidity.relative_humidity(vapour, air, pressure)
        hundredths = {
            "over_water": percent,
            "over_ice": humidity.relative_humidity(vapour, air, pressure, ice=True) if air < 0 else None,
            "dew_point": humidity.condensation_point(vapour, pressure),
            "frost_point": humidity.condensation_point(vapour, pressure, ice=True),
            "per_kelvin": humidity.carried(percent, air, air + 1) - percent,
        }
        four_digits = {"absolute": humidity.absolute_humidity(percent, air), "vapour_pressure": vapour}
        return {
            **{name: None if value is None else printed(round_to(value, -2)) for name, value in hundredths.items()},
            **{name: printed(round_to(value, floor(log10(value)) - 3)) for name, value in four_digits.items()},
        }
