"""The demo's pressure gauges."""

from collections.abc import Callable
from typing import Any

from calibrations.kinds.base import NOMINAL, GridRow
from calibrations.runs.models.readings import Stage
from calibrations.runs.models.runs import Run
from labsys.demo.staff import Staff

GRAVITY = 9.81012
ROOM = {
    "setup.conditions.temperature": [20.2, 20.9],
    "setup.conditions.humidity": 44,
    "setup.conditions.air_pressure_hpa": 1000,
    "setup.checks.confirmed": True,
}


def dial(gain: float, hysteresis: float, step: float) -> Callable[[GridRow, str], str]:
    """Simulates a gauge with a span error and some hysteresis, read to `step`."""
    decimals = len(f"{step:g}".partition(".")[2])

    def reading(row: GridRow, column: str) -> str:
        nominal, series = row.number(NOMINAL) or 0, int(column[-1])
        shown = nominal * (1 + gain) + (hysteresis if nominal and series % 2 == 0 else 0)
        return f"{round(shown / step) * step:.{decimals}f}"

    return reading


def fill(staff: Staff) -> None:
    staff.procedure("P-01", "Calibration of dial pressure gauges", "pressure-gauge", {"conditions.gravity": GRAVITY})

    def standard(name: str, serial: str, unit: str, specification: dict[str, Any], **values: Any) -> int:
        details = {"name": name, "serial_number": serial, "unit": unit, "specification": specification}
        return staff.standard({"k": 2, **values}, kind="pressure-standard", **details).pk

    low = standard("Calibrator, 2 bar", "PC-2", "bar", {"range": [-1, 2], "mpe": {"of_span": 0.001}}, uncertainty=1e-4)
    barometer = standard("Barometer", "BA-1", "Pa", {"range": [80000, 120000], "mpe": 50}, uncertainty=20)
    high = standard(
        "Calibrator, 3 MPa",
        "PC-30",
        "MPa",
        {"range": [-0.1, 3], "resolution": 0.0001, "drift": 0.0002},
        uncertainty={"absolute": 0.0001, "of_reading": 0.0001},
        errors=[[-0.1, 0], [0, 0], [1, 0.0003], [2, 0.0001], [3, -0.0004]],
    )

    def gauge(customer: int, serial: str, unit: str, changes: dict[str, Any], **specification: Any) -> Run:
        instrument = staff.instrument(
            customer,
            kind="pressure-gauge",
            name="Pressure gauge",
            model="DG 160",
            serial_number=serial,
            unit=unit,
            specification={"mode": "gauge", "element": "bourdon", **specification},
        )
        return staff.start(instrument, {**ROOM, "standards.reference": [high], **changes})

    both = {"standards.reference": [low], "standards.barometer": [barometer], "order_reference": "PO-1001"}
    absolute = gauge(1, "PG-0100", "kPa", both, mode="absolute", range=[0, 100], accuracy_class="1.6", division=2)
    staff.measure(absolute, dial(0.003, 0.4, 0.4))
    staff.certify(absolute)

    adjustment = {"adjusted": True, "adjustment_note": "The span was set anew.", "setup.method.sequence": "dkd-b"}
    adjustment |= {"setup.checks.zero": 0.04, "setup.checks.after_adjustment.zero": 0}
    adjusted = gauge(0, "PG-0250", "bar", adjustment, range=[0, 25], accuracy_class="0.6", division=0.1)
    staff.measure(adjusted, dial(0.009, 0.04, 0.02))
    staff.measure(adjusted, dial(0.001, 0.04, 0.02), Stage.AS_LEFT)
    staff.certify(adjusted)

    warm = {"setup.conditions.temperature": [28.2, 29.0], "site": "Boiler house, 12 Sample Street, Exampleton"}
    on_site = gauge(0, "PG-0200", "psi", warm, range=[0, 200], accuracy_class="A", division=2)
    staff.measure(on_site, dial(0.014, 0.4, 0.4))
    staff.submit(on_site, {"ambient-temperature": "Calibrated in place. The budget covers the temperature."})

    aneroid = staff.instrument(
        1,
        kind="pressure-gauge",
        name="Aneroid barometer",
        model="AB 130",
        serial_number="AB-0960",
        unit="hPa",
        specification={
            **{"mode": "absolute", "range": [900, 1050], "mpe": 3, "division": 1, "element": "capsule"},
            "temperature_range": [0, 40],
        },
    )
    checks = {"setup.conditions.soak_hours": 16, "setup.checks.leak": [900, 900.2, 900.2, 900.4]}
    weather = staff.start(aneroid, {**ROOM, **checks, "standards.reference": [barometer]})
    staff.measure(weather, dial(0.0006, 0.2, 0.2))
    staff.certify(weather)

    staff.in_every_state(
        lambda n: gauge(n % 3, f"PG-100{n}", "bar", {}, range=[0, 10], accuracy_class="1", division=0.1),
        dial(0.004, 0.02, 0.02),
    )
