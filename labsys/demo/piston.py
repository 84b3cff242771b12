"""The demo's piston gauge, and a test gauge that was calibrated against it."""

from calibrations.kinds.base import NOMINAL, GridRow
from labsys.demo.pressure import GRAVITY, ROOM, dial
from labsys.demo.staff import Staff

WEIGHTS = {
    **{"5A": 5.000021, "5B": 4.999987, "5C": 5.000034, "5D": 5.000008, "5E": 4.999975, "4.5": 4.500012},
    **{"2A": 2.000006, "2B": 1.999991, "1": 1.000004, "0.5": 0.499998, "0.2A": 0.200001, "0.2B": 0.2, "0.1": 0.099999},
}
CERTIFIED = {
    "area": 196.107e-6,
    "expansion": 9e-6,
    "deformation": -1.67e-12,
    "mass_basis": "true",
    "tare": [{"name": "piston", "mass": 0.200002, "density": 4200}, {"name": "bell", "mass": 0.3, "density": 5010}],
    "weights": [{"name": name, "mass": mass, "density": 8000} for name, mass in WEIGHTS.items()],
}
SPECIFICATION = {"preset": {"range": "50 kPa/kg", "mass_set": 35}}
CONDITIONS = {
    **ROOM,
    "setup.conditions.gravity": GRAVITY,
    "setup.conditions.piston_temperature": 20.7,
    "setup.conditions.medium.name": "nitrogen",
}
LOADS = {
    "0": "",
    "2": "2A + 1 + 0.5",
    "4": "4.5 + 2A + 1",
    "6": "5A + 4.5 + 2A",
    "8": "5A + 5B + 4.5 + 1",
    "10": "5A + 5B + 5C + 4.5",
}


def fill(staff: Staff) -> None:
    details = {"name": "Gas piston gauge", "serial_number": "PB-50", "unit": "kPa", "specification": SPECIFICATION}
    standard = staff.standard(CERTIFIED, kind="piston-gauge", **details)
    instrument = staff.instrument(
        2,
        kind="pressure-gauge",
        name="Test gauge",
        model="TG 250",
        serial_number="TG-0010",
        unit="bar",
        specification={"range": [0, 10], "accuracy_class": "0.6", "division": 0.05, "element": "bourdon"},
    )
    changes = {**CONDITIONS, "standards.reference": [standard.pk], "setup.conditions.height": 0.15}
    run = staff.start(instrument, changes, [GridRow({NOMINAL: nominal}) for nominal in LOADS])
    gauge = dial(0.002, 0.01, 0.01)
    staff.measure(run, lambda row, column: LOADS[row.values[NOMINAL]] if column == "load" else gauge(row, column))
    staff.certify(run)
