"""The demo's calipers, and one each of micrometer, indicator, tape, ring and set of gauge blocks."""

from collections.abc import Callable
from typing import Any

from calibrations.bench import services as runs
from calibrations.kinds.base import NOMINAL, GridRow
from calibrations.kinds.length.compositions import COMPOSITIONS
from calibrations.runs.models.runs import Run
from labsys.core.records import Edit
from labsys.demo.staff import Staff
from labsys.tabular.numbers import to_json

Reading = Callable[[GridRow, str], str]

ROOM = {"setup.conditions.temperature": [19.8, 20.3], "setup.conditions.humidity": 45}
PROCEDURES = {
    "gauge-block": ("L-01", "Calibration of gauge blocks by comparison", {}),
    "caliper": ("L-02", "Calibration of calipers", {}),
    "micrometer": ("L-03", "Calibration of micrometers", {}),
    "dial-indicator": ("L-04", "Calibration of indicators", {"method.resolution_factor": 0.2}),
    "line-scale": ("L-05", "Calibration of tapes and rules", {}),
    "length-machine": ("L-06", "Calibration of gauges on the length machine", {}),
}
SCATTER = (0, 0, 1, 0, -1, 0)


def certified(composition: str) -> dict[str, Any]:
    """Makes up a certificate of a set, with deviations of up to 0.06 µm."""
    nominals = enumerate(COMPOSITIONS[composition].nominals)
    blocks = [{"nominal": to_json(each), "deviation": (index * 5 % 13 - 6) / 100_000} for index, each in nominals]
    return {"uncertainty": {"absolute": 5e-5, "of_reading": 5e-7}, "k": 2, "blocks": blocks}


def shows(gain: float, step: float, *, offset: float = 0, hysteresis: float = 0) -> Reading:
    """Simulates an instrument with an error of scale, read to `step`."""
    decimals = len(f"{step:f}".rstrip("0").partition(".")[2])

    def reading(row: GridRow, column: str) -> str:
        nominal = row.number(NOMINAL) or 0
        true = nominal * (1 + gain) + offset + (hysteresis if row.group == "out" else 0)
        scatter = SCATTER[(int(column[-1]) + int(nominal)) % len(SCATTER)] if nominal else 0
        return f"{(round(true / step) + scatter) * step:.{decimals}f}"

    return reading


def difference(row: GridRow, column: str) -> str:
    """Simulates a block against its standard, in µm."""
    return f"{(int(1000 * (row.number(NOMINAL) or 0)) % 17 - 8 + SCATTER[int(column[-1]) - 1]) / 100:.2f}"


def standards(staff: Staff) -> dict[str, int]:
    def standard(kind: str, name: str, serial: str, values: dict[str, Any], **specification: Any) -> int:
        details = {"name": name, "serial_number": serial, "unit": "mm", "specification": specification}
        return staff.standard({"k": 2, **values}, kind=kind, **details).pk

    rings = [{"nominal": 25, "deviation": 0.0008}, {"nominal": 50, "deviation": -0.0011}]
    return {
        "blocks": standard(
            "gauge-block-set", "Gauge blocks, 122", "GB-122", certified("mm-122"), material="steel", grade="K"
        ),
        "comparator": standard("length-comparator", "Block comparator", "BC-1", {}, range=[0.5, 100], mpe=3e-5),
        "rings": standard(
            "setting-standard", "Setting rings", "SR-2", {"uncertainty": 0.0004, "blocks": rings}, material="steel"
        ),
        "machine": standard(
            "length-standard",
            "Length machine",
            "LM-600",
            {"uncertainty": {"absolute": 0.0002, "of_reading": 1.5e-6}},
            **{"range": [0, 600], "resolution": 0.00001, "expansion": 8e-6, "expansion_tolerance": 5e-7},
        ),
        "scale": standard(
            "length-standard", "Steel scale, 2 m", "SS-2", {"uncertainty": 0.02}, range=[0, 2000], material="steel"
        ),
    }


def fill(staff: Staff) -> None:
    for kind, (code, title, defaults) in PROCEDURES.items():
        staff.procedure(code, title, kind, defaults)
    have = standards(staff)

    def start(kind: str, name: str, serial: str, roles: dict[str, str], **specification: Any) -> Run:
        details = {"name": name, "serial_number": serial, "specification": {"material": "steel", **specification}}
        instrument = staff.instrument(2, kind=kind, unit="mm", **details)
        chosen = {f"standards.{role}": [have[each] for each in names.split()] for role, names in roles.items()}
        return staff.start(instrument, {**ROOM, **chosen})

    def certify(run: Run, reading: Reading) -> None:
        staff.measure(run, reading)
        staff.certify(run)

    on_blocks, on_machine = {"reference": "blocks"}, {"reference": "machine"}
    blocks = [{"nominal": each, "serial": f"A{4100 + each}"} for each in (1, 5, 10, 25, 50, 100)]
    tolerance = {"absolute": 0.0002, "of_reading": 4e-6}
    compared = {**on_blocks, "comparator": "comparator"}
    certify(
        start("gauge-block", "Gauge blocks", "GS-0006", compared, blocks=blocks, grade="1", mpe=tolerance), difference
    )
    screw = {"range": [0, 25], "resolution": 0.001, "mpe": 0.004}
    certify(start("micrometer", "Outside micrometer", "OM-0025", on_blocks, **screw), shows(5e-5, 0.001))
    dial = {"range": [0, 3], "resolution": 0.01, "mpe": 0.015, "hysteresis_limit": 0.005}
    certify(
        start("dial-indicator", "Dial indicator", "DI-0003", on_machine, **dial), shows(1e-3, 0.001, hysteresis=0.002)
    )
    tape = {"range": [0, 10000], "resolution": 1, "mpe": {"absolute": 0.3, "of_reading": 0.0002}}
    stretched = start("line-scale", "Steel tape", "ST-0010", {"reference": "scale"}, scale_type="tape", **tape)
    runs.update(staff.technician, stretched, Edit({"setup.conditions.tension_force": 50}))
    certify(stretched, shows(6e-5, 0.1))
    sizes = [{"nominal": 52, "lower": -0.001, "upper": 0.004}]
    ring = start(
        "length-machine", "Ring gauge", "RG-0052", {**on_machine, "setting": "rings"}, item="ring", sizes=sizes
    )
    on_ring = shows(0, 0.0001, offset=0.0016)
    certify(ring, lambda row, column: "49.9989" if column == "setting_reading" else on_ring(row, column))

    def caliper(number: int) -> Run:
        measurements = ["outside", "inside", "depth"] if number in (1, 4) else ["outside"]
        beam = {"range": [0, 150], "resolution": 0.01, "mpe": 0.04, "measurements": measurements}
        return start("caliper", "Digital caliper", f"DC-150{number}", {"reference": "blocks rings"}, **beam)

    staff.in_every_state(caliper, shows(8e-5, 0.01))
