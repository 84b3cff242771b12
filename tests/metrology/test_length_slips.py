"""Slips in typing a length, each pointed at."""

import pytest

from labsys.metrology import evaluate
from tests.metrology.test_length import MACHINE, at, block_set, blocks_sheet, sheet

SOUND = [0.05, 0.06, 0.04, 0.05, 0.05, 0.06]


def marked(worksheet, code="suspect-reading"):
    """The cells, without the series that they are in."""
    found = [cell for each in evaluate(worksheet).findings if each.code == code for cell in each.cells]
    return [cell.removeprefix("readings.0.") for cell in found if not cell.endswith("values")]


def block(nominal, values, unit="mm", fine="um", **more):
    row = {"nominal": nominal, "values": values, **more}
    return blocks_sheet(row, standards=[block_set({nominal: 0})], unit=unit, deviation_unit=fine)


@pytest.mark.parametrize(
    ("nominal", "slip", "words"),
    [
        (2.5, 2.50005, "looks like the block's length"),
        (0.5, 0.5, "looks like the block's length"),
        (100, 100.00005, "looks like the block's length"),
        (2.5, 0.00005, "too small for a difference in µm"),
        (2.5, 5, "far from"),
        (2.5, 0.5, "far from"),
    ],
)
def test_a_slip_among_a_blocks_differences_is_pointed_at(nominal, slip, words):
    worksheet = block(nominal, [0.05, None, slip, *SOUND], second_values=[*SOUND[:5], slip])
    assert marked(worksheet) == ["values.2", "second_values.5"]
    assert any(words in each.message for each in evaluate(worksheet).findings)


@pytest.mark.parametrize(
    "worksheet",
    [
        block(2.5, [2.50005] * 6),
        block(2500, [2.50005] * 6, "um", None),
        block(1, [1.000003] * 6, "inch", "uin"),
        block(2.5, [0.00005] * 6),
        block(10, [3, 4, 3, 3, 4, 3]),
        block(2.5, [0.05] * 6, fine=None),
    ],
)
def test_the_same_slip_in_all_of_a_blocks_differences_is_caught(worksheet):
    assert marked(worksheet) == [f"values.{index}" for index in range(6)]


@pytest.mark.parametrize(
    "worksheet",
    [
        block(2.5, SOUND),
        block(2.5, [0, 0.001, -0.002, 0, 0.003, 0]),
        block(2.5, [0.0004, 0.0123, 0.0087, -0.0002, 0.0061, 0.0042]),
        block(10, [-1.52, -1.5, -1.49, -1.5, -1.51, -1.5]),
        block(2.5, {"mean": 0.00033, "s": 0.01, "n": 6}),
        block(1, [1, 1, 2, 1, 1, 0], "inch", "uin"),
        sheet("caliper", at(50, 0, 0, 0.05), instrument={"resolution": 0.05}),
        sheet("micrometer", at(25, 0.02, 0.021, 0.023), instrument={"resolution": 0.001}),
        sheet("length-machine", at(0.05, 0.004, 0.005, 0.004, limits=[-0.003, 0.005])),
    ],
)
def test_a_sound_or_merely_worn_item_raises_no_suspicion(worksheet):
    assert [each.code for each in evaluate(worksheet).findings if each.code.startswith("suspect")] == []


@pytest.mark.parametrize("slip", [0.001, 25001, 2500.1, 2.5001])
@pytest.mark.parametrize(
    ("procedure", "method"),
    [
        *((name, {}) for name in ("caliper", "micrometer", "dial-indicator", "line-scale", "length-machine")),
        ("dial-indicator", {"read": "standard"}),
    ],
)
def test_a_deviation_another_unit_or_a_lost_point_for_a_length_is_pointed_at(procedure, method, slip):
    assert marked(sheet(procedure, {"nominal": 25, "values": [25.001, slip, 25.002]}, method=method)) == ["values.1"]


def test_a_slip_that_is_smaller_than_a_gross_error_is_pointed_at():
    feeler = {"nominal": 0.05, "values": [0.001, 0.001]}
    assert marked(sheet("length-machine", feeler)) == ["values.0", "values.1"]
    lost_zero = {"nominal": 25, "values": [25.002, 25.001, 25.02]}
    assert marked(sheet("micrometer", lost_zero, instrument={"resolution": 0.001})) == ["values.2"]


def test_where_all_readings_are_off_what_they_are_compared_with_is_marked_too():
    assert "reference" in marked(sheet("caliper", at(25, reference=0.0002)))
    standards = [MACHINE, block_set({50: 0}, role="setting")]
    assert "setting_reading" in marked(sheet("length-machine", at(52, setting_reading=0), standards=standards))


@pytest.mark.parametrize(("nominal", "limits"), [(20, [20.001, 20.005]), (0.05, [0.047, 0.055]), (20, [-0.4, 0.4])])
def test_a_gauges_limits_as_lengths_or_in_micrometres_are_suspect(nominal, limits):
    assert marked(sheet("length-machine", at(nominal, limits=limits)), "suspect-limit") == ["limits"]


def test_a_measured_temperature_without_its_point_is_suspect():
    conditions = {"temperature_difference": 0.02, "item_temperature": 201, "standard_temperature": 20.1}
    worksheet = sheet("caliper", at(10), conditions=conditions)
    assert marked(worksheet, "suspect-temperature") == ["conditions.item_temperature"]
