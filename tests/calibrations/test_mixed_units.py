"""Certificates whose instrument, standards, procedure and scope differ in unit, each worked out again in one unit."""

import html
import re
from math import hypot, sqrt

import pytest
from django.utils.html import strip_tags

from calibrations.bench import findings
from calibrations.calculators.budget.example import thermometer
from calibrations.kinds.base import GridRow
from calibrations.runs.snapshot import Snapshot
from calibrations.scope.models import ScopeRow
from calibrations.scope.services import save_row
from certificates.rendering import content
from labsys.core.records import Edit
from labsys.demo import piston
from labsys.metrology import evaluate

# In Pa, and in µm.
PSI, INCH_OF_MERCURY, INCH = 6894.757293168, 3386.38864034, 25_400
ROOM = {"setup.conditions.temperature": [21, 22], "setup.conditions.humidity": 50}


def rectangles(*half_widths):
    return hypot(*half_widths) / sqrt(3)


def standard(lab, kind, unit, specification, **values):
    details = {"name": f"In {unit}", "serial_number": f"{kind}-{unit}", "specification": specification}
    return [lab.standard({"k": 2, **values}, kind=kind, unit=unit, **details).pk]


def start(lab, kind, unit, specification, changes, points=None):
    item = lab.instrument(0, kind=kind, unit=unit, name="Item", serial_number="I", specification=specification)
    return lab.start(item, {**ROOM, **changes}, points and [GridRow(each) for each in points])


def accredit(lab, kind, quantity, unit, ends, cmc, **more):
    row = {"kind": kind, "quantity": quantity, "unit": unit, "range": ends, "cmc": cmc, **more}
    save_row(lab.manager, ScopeRow(), Edit(row))


def certified(lab, run, nominal):
    """The first point at that nominal, whose printed figures are on the certificate."""
    result = evaluate(Snapshot(run).worksheets["worksheet"])
    codes = [each.code for each in (*result.findings, *findings.of_run(Snapshot(run), None))]
    evaluation = lab.submit(run, dict.fromkeys(codes, "Agreed.")).evaluation
    point = next(each for each in evaluation.result["points"] if each["nominal"] == nominal)
    text = html.unescape(strip_tags(content.html(evaluation, on_screen=True).replace("<", " <")))
    assert "{value} {U}".format(**point["reported"]).replace("-", "−") in re.sub(r"\s+", " ", text)
    return point


def gauge(ends, division, **more):
    return {"range": ends, "division": division, "accuracy_class": "1", "element": "bourdon", **more}


def shows(offset):
    return lambda row, column: f"{float(row.values['nominal']) + offset:.4f}"


def test_a_gauge_in_psi_against_a_standard_in_millibars_with_a_head_of_oil(lab):
    specification = {"range": [0, 20_000], "resolution": 1, "drift": {"absolute": 2, "of_span": 1e-4}}
    values = {"uncertainty": {"absolute": 1, "of_reading": 2e-4}, "errors": [[0, 0], [20_000, 40]]}
    conditions = {"medium": {"name": "oil", "density": 900}, "height": 0.3, "height_tolerance": 0.05}
    changes = {"standards.reference": standard(lab, "pressure-standard", "mbar", specification, **values)}
    accredit(lab, "pressure-gauge", "gauge-pressure", "MPa", [0, 2], {"absolute": 0.003, "of_reading": 1e-3})
    run = start(lab, "pressure-gauge", "psi", gauge([0, 200], 2), {**changes, "setup.conditions": conditions})
    lab.measure(run, shows(0.4))
    point, pressure, per_metre = certified(lab, run, 200), 200 * PSI, (900 - 1.2) * 9.80665
    others = rectangles(50, 200 + 200, 2 * PSI / 5, 4e-4 * pressure * 2, per_metre * 0.05)
    assert point["value"] * PSI == pytest.approx(0.4 * PSI + 0.002 * pressure + per_metre * 0.3)
    assert point["u"] * PSI == pytest.approx(hypot((100 + 2e-4 * pressure) / 2, others))
    assert point["U"] * PSI == pytest.approx(3000 + 1e-3 * pressure)
    assert [point["reported"][name] for name in ("value", "U", "mpe")] == ["1.18", "0.64", "2"]


def test_an_absolute_gauge_in_inches_of_mercury_against_psi_and_a_barometer_in_millibars(lab):
    reference = {"uncertainty": {"of_reading": 1e-3}, "errors": [[-15, -0.03], [15, 0.03]]}
    barometer = {"uncertainty": 0.4, "errors": [[900, 0.5], [1100, 1.5]]}
    changes = {
        "standards.reference": standard(lab, "pressure-standard", "psi", {"range": [-15, 15]}, **reference),
        "standards.barometer": standard(lab, "pressure-standard", "mbar", {"range": [900, 1100]}, **barometer),
        "setup.conditions.air_pressure_hpa": 980,
    }
    run = start(lab, "pressure-gauge", "inHg", gauge([0, 50], 0.1, mode="absolute"), changes)
    lab.measure(run, shows(0.04))
    point, seen = certified(lab, run, 10), 10 * INCH_OF_MERCURY - 98_000
    dial = rectangles(0.1 / 5, 4e-4 * 50 * 2) * INCH_OF_MERCURY
    assert point["value"] * INCH_OF_MERCURY == pytest.approx(0.04 * INCH_OF_MERCURY + 0.002 * seen + 90)
    assert point["u"] * INCH_OF_MERCURY == pytest.approx(hypot(1e-3 * seen / 2, 20, dial))


def test_a_gauge_in_psi_against_a_piston_gauge(lab):
    details = {"name": "Balance", "serial_number": "B", "unit": "mbar", "specification": piston.SPECIFICATION}
    balance = lab.standard(piston.CERTIFIED, kind="piston-gauge", **details)
    conditions = {"temperature": [20, 20], "air_pressure_hpa": 1013.25, "gravity": 9.81, "piston_temperature": 21}
    changes = {"standards.reference": [balance.pk], **{f"setup.conditions.{k}": v for k, v in conditions.items()}}
    loads = {"0": "", "29": "2A + 1 + 0.5", "58": "4.5 + 2A + 1", "87": "5A + 4.5 + 2A", "116": "5A + 5B + 4.5 + 1"}
    loads["145"] = "5A + 5B + 5C + 4.5"
    run = start(lab, "pressure-gauge", "psi", gauge([0, 145], 1), changes, [{"nominal": each} for each in loads])
    lab.measure(run, lambda row, column: loads[row.values["nominal"]] if column == "load" else row.values["nominal"])
    masses = ((0.200002, 4200), (0.3, 5010), (2.000006 + 1.000004 + 0.499998, 8000))
    force = sum(mass * 9.81 * (1 - 1.1993 / density) for mass, density in masses)
    pressure = force / (196.107e-6 * (1 + 9e-6) * (1 - 1.67e-12 * 2e5))
    point = certified(lab, run, 29)
    assert (29 - point["value"]) * PSI == pytest.approx(pressure, abs=0.01)
    # Its calibration is valid for two years, which doubles the two rows of stability.
    ppm = hypot(2.5, 2.5, 0.35, 2.6, 0.28, 0.21, 0.6, 0.5, 0.1, 2, 4, 10, 1.5, 0.15, 0.22, 1.5)
    assert point["budget"][0]["u"] * PSI == pytest.approx(ppm * 1e-6 * pressure + 0.29, rel=1e-4)


def test_a_micrometer_in_inches_on_a_stack_of_metric_blocks(lab):
    lab.procedure("L-1", "Micrometers", "micrometer")
    blocks = [{"nominal": 24, "deviation": 0.0003}, {"nominal": 1.4, "deviation": -0.0001}]
    values = {"uncertainty": {"absolute": 1e-4, "of_reading": 1e-6}, "blocks": blocks}
    changes = {
        "standards.reference": standard(lab, "gauge-block-set", "mm", {"material": "ceramic", "grade": "1"}, **values)
    }
    specification = {"range": [0, 1], "resolution": 5e-5, "material": "steel", "mpe": 1.5e-4}
    row = {"nominal": "1", "reading_1": "1.0001", "reading_2": "1.00015", "reading_3": "1.0002"}
    point = certified(lab, start(lab, "micrometer", "inch", specification, changes, [row]), 1)
    drift, u_alpha = 2 * (2 * 0.05 + 0.5e-6 * INCH), hypot(2e-6, 2e-6 / sqrt(3))
    others = rectangles(5e-5 * INCH, drift, INCH * 10.5e-6 * 0.5, INCH * u_alpha * 2, 0.5, 0.3)
    assert point["value"] * INCH == pytest.approx(1.5e-4 * INCH - 0.2)
    assert point["u"] * INCH == pytest.approx(hypot(5e-5 * INCH / sqrt(3), (0.2 + 1e-6 * INCH) / 2, others))


def test_a_ring_in_inches_on_a_metric_machine_and_setting_ring_corrected_to_20_degrees(lab):
    lab.procedure("L-1", "Rings", "length-machine")
    machine = {"range": [0, 100], "resolution": 1e-4, "material": "steel"}, {"errors": [[0, 0], [100, 0.01]]}
    ring = {"uncertainty": 4e-4, "blocks": [{"nominal": 50, "deviation": 0.002}]}
    changes = {
        "standards.reference": standard(lab, "length-standard", "mm", machine[0], uncertainty=2e-4, **machine[1]),
        "standards.setting": standard(lab, "setting-standard", "mm", {"material": "carbide"}, **ring),
        "setup.conditions.item_temperature": 21,
        "setup.conditions.standard_temperature": 20.5,
    }
    specification = {"item": "ring", "material": "steel", "sizes": [{"nominal": 2, "lower": 0, "upper": 4e-4}]}
    row = {"nominal": "2", "setting_reading": "0", **{f"reading_{n}": "0.0316" for n in range(1, 6)}}
    point, length = certified(lab, start(lab, "length-machine", "inch", specification, changes, [row]), 2), 2 * INCH
    found = 50_002 + 0.0316 * INCH * (1 - 1e-4) - length * (11.5e-6 - 5.5e-6 * 0.5)
    others = rectangles(0.05, 0.1, 0.05, 5e-7 * length, 0.1, length * 8.5e-6 * 0.1, length * hypot(2e-6, 6e-6 * 0.1))
    assert point["value"] * INCH == pytest.approx(found - length)
    assert point["u"] * INCH == pytest.approx(hypot(0.1, 0.2, others))


def test_a_block_in_inches_against_a_metric_one_with_a_scope_in_micrometres(lab):
    lab.procedure("L-1", "Blocks", "gauge-block")
    blocks = {"uncertainty": 6e-5, "blocks": [{"nominal": 25.4, "deviation": 1e-4}]}
    changes = {
        "standards.reference": standard(lab, "gauge-block-set", "mm", {"material": "steel", "drift": 3e-5}, **blocks),
        "standards.comparator": standard(lab, "length-comparator", "mm", {"range": [0.5, 100], "mpe": 2e-5}),
    }
    accredit(lab, "gauge-block", "length", "um", [500, 100_000], {"absolute": 0.2, "of_reading": 2e-6})
    specification = {"blocks": [{"nominal": 1}], "material": "steel", "mpe": {"absolute": 2e-5, "of_reading": 4e-6}}
    run = start(lab, "gauge-block", "inch", specification, changes)
    lab.measure(run, lambda row, column: "3" if column[-1] in "135" else "5")
    point, microinch = certified(lab, run, 1), INCH / 1e6
    others = rectangles(0.03, 0.02, 0.02, 0.02, 0.01, INCH * 11.5e-6 * 0.05, INCH * 2e-6 / sqrt(3) * 2)
    assert point["value"] * microinch == pytest.approx(4 * microinch + 0.1)
    assert point["u"] * microinch == pytest.approx(hypot(microinch / sqrt(5), 0.03, others))
    assert point["U"] * microinch == pytest.approx(0.2 + 2e-6 * INCH)
    assert [point["reported"][name] for name in ("value", "U", "mpe")] == ["7.9", "9.9", "24"]


def test_a_tape_in_inches_against_a_metric_scale_that_is_laid_three_times(lab):
    influences = {key: {"absolute": 0.1, "unit": "mm"} for key in ("reading", "repositioning", "operator")}
    influences |= {"tension": {"of_reading": 1e-5}, "scale_quality": {"neglected": "New."}}
    lab.procedure("L-1", "Tapes", "line-scale", {"influences": influences, "conditions.temperature_difference": 1})
    scale = {"uncertainty": {"absolute": 0.02, "of_reading": 1e-5}, "errors": [[0, 0], [1000, 0.2]]}
    changes = {
        "standards.reference": standard(
            lab, "length-standard", "mm", {"range": [0, 1000], "material": "steel"}, **scale
        )
    }
    specification = {"range": [0, 100], "resolution": 0.0625, "material": "steel"}
    run = start(lab, "line-scale", "inch", specification, changes)
    lab.measure(run, shows(0.01))
    point, length = certified(lab, run, 100), 100 * INCH
    others = rectangles(100, 100, 100, 100, 1e-5 * length, length * 11.5e-6, length * 2e-6 / sqrt(3) * 2)
    assert point["value"] * INCH == pytest.approx(0.01 * INCH + 2e-4 * length)
    assert point["u"] * INCH == pytest.approx(hypot((20 + 1e-5 * length) / 2, others))


def test_a_thermometer_in_fahrenheit_against_kelvins_with_a_scope_in_celsius(lab):
    procedure = lab.procedure("T-1", "Thermometers", "budget", thermometer())
    values = {"uncertainty": {"of_reading": 1e-4}, "errors": [[273.15, 0], [373.15, 0.2]]}
    changes = {"standards.reference": standard(lab, "general-standard", "K", {"drift": 0.01}, **values)}
    accredit(lab, "budget", "Temperature", "degC", [0, 100], {"absolute": 0.1, "of_reading": 2e-3}, procedure=procedure)
    specification = {"nominal": 122, "resolution": 0.1, "mpe": {"of_reading": 0.01}}
    run = start(lab, "budget", "degF", specification, changes)
    lab.measure(run, lambda row, column: "50" if column.startswith("ts") else "122.4")
    point = certified(lab, run, 122)
    assert point["value"] / 1.8 == pytest.approx(0.4 / 1.8 + 0.1)
    assert point["u"] / 1.8 == pytest.approx(hypot(323.15e-4 / 2, rectangles(0.01, 0.05 / 1.8, 0.02, 0.015)))
    assert point["U"] / 1.8 == pytest.approx(0.1 + 2e-3 * 50)
    assert [point["reported"][name] for name in ("value", "U", "mpe")] == ["0.58", "0.36", "1.22"]


def test_a_model_in_millibars_for_an_instrument_in_psi_against_kilopascals(lab):
    inputs = {
        "px": {"unit": "mbar", "source": "indication", "u": {"absolute": 0.5, "of_reading": 1e-4}},
        "ps": {"unit": "mbar", "source": "nominal", "standard": "reference"},
        "rho": {"unit": "g/cm3", "value": 0.9},
        "g": {"unit": "m/s2", "value": 9.81},
        "h": {"unit": "inch", "source": "run", "u": 0.5},
    }
    model = {"model": "px - 1.001*ps + rho*g*h", "unit": "mbar", "gives": "error", "limits": [-20, 50]}
    lab.procedure("M-1", "Transmitters", "budget", {**model, "inputs": inputs})
    values = {"uncertainty": 0.06, "errors": [[0, 0], [200, 0.4]]}
    changes = {"standards.reference": standard(lab, "pressure-standard", "kPa", {"range": [0, 200]}, **values)}
    run = start(lab, "budget", "psi", {"nominal": 20}, {**changes, "setup.values.h": 10})
    lab.measure(run, shows(0.05))
    point, per_inch = certified(lab, run, 20), 900 * 9.81 * 0.0254
    assert point["value"] * PSI == pytest.approx(20.05 * PSI - 1.001 * 0.998 * 20 * PSI + 10 * per_inch)
    assert point["u"] * PSI == pytest.approx(hypot(50 + 20.05e-4 * PSI, 1.001 * 30, 0.5 * per_inch))
    assert [end * PSI for end in point["limits"]] == pytest.approx([-2000, 5000])
