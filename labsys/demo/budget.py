"""The demo's thermometers, calibrated by a model that the laboratory wrote itself."""

from calibrations.calculators.budget.example import thermometer
from calibrations.kinds.base import NOMINAL, GridRow
from calibrations.runs.models.runs import Run
from labsys.demo.staff import Staff

SCATTER = {"1": 0.0, "2": 0.004, "3": -0.002}


def reading(row: GridRow, column: str) -> str:
    """Simulates a bath a little over its setting, and a thermometer that reads high when it is hot."""
    nominal, (name, _bar, repeat) = row.number(NOMINAL) or 0, column.partition("_")
    bath = nominal + 0.012 + SCATTER[repeat]
    return f"{bath:.3f}" if name == "ts" else f"{bath + 0.022 + 0.0012 * nominal:.2f}"


def fill(staff: Staff) -> None:
    procedure = staff.procedure("T-01", "Calibration of thermometers in a stirred bath", "budget", thermometer())
    errors = [[-40, -0.008], [0, 0.002], [50, 0.006], [100, 0.011], [200, 0.024]]
    reference = staff.standard(
        {"uncertainty": 0.02, "k": 2, "errors": errors},
        kind="general-standard",
        name="Reference thermometer",
        serial_number="RT-1",
        unit="degC",
        specification={"range": [-40, 200], "resolution": 0.001, "drift": 0.01},
    )

    def start(number: int) -> Run:
        instrument = staff.instrument(
            number % 3,
            kind="budget",
            name="Digital thermometer",
            model="DT 200",
            serial_number=f"DT-200{number}",
            unit="degC",
            specification={"range": [-20, 120], "resolution": 0.01, "mpe": {"absolute": 0.15, "of_reading": 0.001}},
        )
        room = {"setup.conditions.temperature": [22.1, 22.8], "setup.conditions.humidity": 41}
        return staff.start(instrument, {**room, "standards.reference": [reference.pk]}, procedure=procedure)

    staff.in_every_state(start, reading)
