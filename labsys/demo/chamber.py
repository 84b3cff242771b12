"""The demo's chambers, with typed readings, and their displays."""

from collections.abc import Callable, Sequence
from math import sin
from typing import Any

from calibrations.kinds.base import NOMINAL, GridRow
from calibrations.runs.models.runs import Run
from instruments.standards.models import Standard
from labsys.demo.staff import Staff

ROOM = {"setup.conditions.temperature": [21.5, 23.0], "site": "4 Imaginary Lane, Nowhere", "received_on": None}
THERMOMETER, HYGROMETER = "TL-16", "HY-1"
# How far each place is from the set point, in K.
OFFSETS = {"P1": 0.21, "P2": 0.34, "P3": -0.08, "P4": 0.12, "P5": 0.05, "P6": 0.44, "P7": 0.27, "P8": -0.02}
CHAMBER = {
    "dimensions": {"width": 0.6, "depth": 0.55, "height": 0.75},
    "temperature": {"range": [-40, 150], "resolution": 0.1, "mpe": 1, "tolerance": 2},
    "humidity": {"range": [10, 95], "resolution": 0.1, "mpe": 5},
}


def equip(staff: Staff) -> None:
    """Creates the procedure K-01, with its thermometer and hygrometer."""
    staff.procedure("K-01", "Calibration of temperature and climatic chambers", "chamber")
    staff.standard(
        {"uncertainty": 0.07, "k": 2, "errors": [[-50, -0.06], [0, 0.02], [200, 0.13]]},
        kind="thermometer",
        name="Logger, 16 Pt100",
        serial_number=THERMOMETER,
        unit="degC",
        specification={"range": [-50, 200], "resolution": 0.01, "drift": 0.05, "sensor_class": "A"},
    )
    staff.standard(
        {"uncertainty": 0.7, "k": 2},
        kind="hygrometer",
        name="Capacitive hygrometer",
        serial_number=HYGROMETER,
        unit="%RH",
        specification={"range": [5, 98], "resolution": 0.1, "drift": 0.6},
    )


def start_run(
    staff: Staff, serial: str, set_points: Sequence[list[float]] = (), changes: dict[str, Any] | None = None
) -> Run:
    """Starts a new chamber's run, by method A with the places P1 to P9. It needs what `equip` makes."""
    details = {"name": "Climatic chamber", "model": "CC 250", "serial_number": serial, "unit": "degC"}
    instrument = staff.instrument(1, kind="chamber", specification=CHAMBER, **details)
    standards = {
        f"standards.{kind}": [Standard.objects.get(kind=kind, serial_number=number).pk]
        for kind, number in (("thermometer", THERMOMETER), ("hygrometer", HYGROMETER))
    }
    usual = {
        **ROOM,
        **standards,
        "decision_rule": {"kind": "non-binary"},
        "setup.conditions.barometric_pressure": 98.4,
        "setup.details.set_points": [*set_points],
    }
    return staff.start(instrument, {**usual, **(changes or {})})


def typed(count: int) -> Callable[[GridRow, str], str]:
    """Simulates a chamber that cycles gently around its set point."""

    def series(centre: float, swing: float, decimals: int, phase: float) -> str:
        return " ".join(f"{centre + swing * sin(0.9 * n + phase):.{decimals}f}" for n in range(count))

    def reading(row: GridRow, column: str) -> str:
        temperature, humidity = row.number(NOMINAL) or 0, row.number("set_humidity") or 0
        if column.startswith("sensor_"):
            offset = OFFSETS.get(column.removeprefix("sensor_"), 0.18 if column[-1] in "19" else 0.25)
            return series(temperature + offset * (1 + abs(temperature - 23) / 100), 0.06, 2, offset)
        return {
            "display_temperature": series(temperature, 0.06, 1, 0),
            "display_humidity": series(humidity, 0.2, 1, 1),
            "humidity": series(humidity - 1.6, 0.4, 1, 2),
            "minutes": str(count - 1),
            "settled_minutes": "45",
            "radiation_wall": "1.4",
        }[column]

    return reading


def fill(staff: Staff) -> None:
    equip(staff)
    whole = start_run(staff, "CC-0250", [[-20], [23, 50], [40, 85], [120]])
    staff.measure(whole, typed(31))
    staff.certify(whole)

    single = start_run(staff, "CC-0251", [[23, 45]], {"setup.method.kind": "C"})
    staff.measure(single, typed(10))
    staff.submit(single, {"single-point": "The customer uses the chamber at this set point only."})

    staff.measure(start_run(staff, "CC-0252", [[5], [37]], {"setup.method.kind": "C"}), typed(10), share=0.5)
    _display(staff)


def _display(staff: Staff) -> None:
    staff.procedure("K-02", "Calibration of a chamber's display by a simulated signal", "chamber-simulation")
    simulator = staff.standard(
        {"uncertainty": 0.01, "k": 2},
        kind="signal-simulator",
        name="Process calibrator, resistance",
        serial_number="SS-400",
        unit="ohm",
        specification={"range": [10, 400], "resolution": 0.001, "drift": 0.01},
    )
    instrument = staff.instrument(
        1,
        kind="chamber-simulation",
        name="Controller of a drying oven",
        model="DC 3",
        serial_number="DC-0300",
        unit="degC",
        specification={"range": [0, 200], "resolution": 0.1, "mpe": 0.5, "signal": {"kind": "pt100"}},
    )
    changes = {**ROOM, "standards.simulator": [simulator.pk], "decision_rule": {"kind": "guard-band"}}
    run = staff.start(instrument, changes)
    staff.measure(run, lambda row, column: f"{(row.number(NOMINAL) or 0) * 1.001 + 0.1:.1f}")
    staff.certify(run)
