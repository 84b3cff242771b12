"""The lengths that a certificate prints beside an error, and the standards that a point takes."""

import random
from decimal import ROUND_HALF_UP, Decimal
from math import sqrt

import pytest

from labsys.metrology import WorksheetError, evaluate
from tests.metrology.test_length import MACHINE, at, block_set, blocks_sheet, codes, line, sheet


def rounded_as(exact, text):
    return exact.quantize(Decimal(text), ROUND_HALF_UP)


@pytest.mark.parametrize(
    ("values", "resolution", "reference", "printed"),
    [
        ([25.002, 25.001, 25.000], 0.001, 24.99995, ("25.0010", "25.0000", "0.0011")),
        ([25.00, 25.01, 25.00], 0.01, 24.9997, ("25.003", "25.000", "0.004")),
    ],
)
def test_an_indication_is_the_mean_of_the_readings(values, resolution, reference, printed):
    row = {"nominal": 25, "values": values, "reference": reference}
    shown = evaluate(sheet("micrometer", row, instrument={"resolution": resolution})).points[0].reported
    assert (shown.measured, shown.reference, shown.value) == printed


@pytest.mark.parametrize(
    ("procedure", "method", "mean_is"),
    [
        ("caliper", {}, "measured"),
        ("micrometer", {}, "measured"),
        ("dial-indicator", {}, "measured"),
        ("dial-indicator", {"read": "standard"}, "reference"),
        ("line-scale", {}, "measured"),
        ("line-scale", {"comparison": "microscope"}, "measured"),
        ("length-machine", {}, "measured"),
    ],
)
def test_any_printed_mean_and_reference_are_what_a_reader_works_out(procedure, method, mean_is):
    chance = random.Random(14)
    for _ in range(150):
        step = Decimal(1).scaleb(-chance.randint(2, 4))
        nominal = Decimal(chance.choice(["1.0005", "2.5", "25", "131.4"]))
        true = nominal + Decimal(chance.randint(-99, 99)).scaleb(-5)
        values = [nominal.quantize(step) + step * chance.randint(-3, 3) for _ in range(chance.randint(2, 6))]
        row = {"nominal": float(nominal), "values": list(map(float, values)), "reference": float(true)}
        worksheet = sheet(procedure, row, method=method, instrument={"resolution": float(step)})
        (point,) = evaluate(worksheet).points
        mean = getattr(point.reported, mean_is)
        given = getattr(point.reported, "reference" if mean_is == "measured" else "measured")
        assert Decimal(mean) == rounded_as(sum(values) / len(values), mean)
        assert Decimal(given) == rounded_as(true, given)
        assert Decimal(mean).as_tuple().exponent <= Decimal(point.reported.U).as_tuple().exponent


def test_a_blocks_length_is_its_nominal_and_its_unrounded_deviation():
    chance = random.Random(14)
    for _ in range(100):
        differences = [Decimal(chance.randint(-40, 40)) / 100 for _ in range(6)]
        row = {"nominal": 1.0005, "reference": 1.00052, "values": list(map(float, differences))}
        standards = [MACHINE | {"drift": 0, "uncertainty": chance.choice([5e-5, 0.02])}]
        measured = evaluate(blocks_sheet(row, standards=standards)).points[0].reported.measured
        exact = Decimal("1.00052") + sum(differences) / 6000
        assert abs(Decimal(measured) - exact) <= Decimal(1).scaleb(Decimal(measured).as_tuple().exponent) / 2


def test_a_correction_to_20_degrees_stands_beside_the_mean():
    conditions = {"temperature_difference": 0.02, "item_temperature": 23, "standard_temperature": 21}
    worksheet = sheet("micrometer", at(100, 0.001, 0.001), conditions=conditions, instrument={"resolution": 0.001})
    shown = evaluate(worksheet).points[0].reported
    assert (shown.reference, shown.measured) == ("100.0000", "100.0010")
    assert (shown.correction, shown.value) == ("0.0023", "0.0033")


def ranged(name, *ends, **more):
    return MACHINE | {"name": name, "range": list(ends), **more}


def serving(worksheet, role="reference"):
    return [
        list(dict.fromkeys(each.standard for each in point.budget if each.key.startswith(role) and each.standard))
        for point in evaluate(worksheet).points
    ]


def test_a_point_takes_the_narrowest_standard_and_the_margin_only_if_none_covers_it():
    tables = {"errors": [[0, 0], [700, 0]]}
    standards = [ranged("Machine", 0, 600, **tables), ranged("Tester", 0, 25, **tables)]
    worksheet = sheet("micrometer", at(25), at(25.1), at(602), standards=standards)
    assert (serving(worksheet), codes(worksheet)) == ([["Tester"], ["Machine"], ["Machine"]], set())


def test_standards_that_are_used_together_keep_their_lines():
    standards = [ranged("Bed", 0, 100), MACHINE | {"name": "Anvils"}, ranged("Scale", 0, 100), ranged("Long", 0, 600)]
    assert serving(sheet("length-machine", at(50), standards=standards)) == [["Bed", "Anvils", "Scale"]]
    worksheet = blocks_sheet()
    ends = {"Probe": [-0.01, 0.01], "Stand": [0.5, 100], "Machine": [0.5, 1000]}
    worksheet["standards"][1:] = [{"role": "comparator", "name": key, "range": ends[key], "mpe": 1e-5} for key in ends]
    assert serving(worksheet, "comparator") == [["Probe", "Stand"]]


def test_every_row_outside_the_standards_range_is_named():
    rows = [at(nominal, direction=way) for way in ("in", "out") for nominal in (9.9, 20)]
    (finding,) = evaluate(sheet("dial-indicator", *rows, standards=[ranged("Tester", 10, 100)])).findings
    assert (finding.code, finding.cells) == ("standard-out-of-range", ["readings.0.nominal", "readings.2.nominal"])


def on_blocks(*rows, **method):
    standards = [block_set({1: 0.0001, 1.3: -0.0002, 2: 0.0004}, name="Set")]
    worksheet = sheet("dial-indicator", *rows, standards=standards, method=method, instrument={"resolution": 0.001})
    return worksheet | {"influences": {"cosine": 1e-5, "alignment": 1e-5}}


def test_an_indicator_that_is_zeroed_on_a_block_is_shown_the_difference_of_two_lengths():
    result = evaluate(on_blocks(at(0), at(0.3), at(2), zero_length=1))
    zero, step, stacked = result.points
    assert result.findings == []
    assert [point.value for point in result.points] == pytest.approx([0, 0.0003, -0.0004])
    assert [point.blocks for point in result.points] == [["1"], ["1.3"], ["2", "1"]]
    calibration = line(step, "reference_uncertainty")
    assert (calibration.standard, calibration.u) == ("Set: 1.3 − 1", pytest.approx((0.0002 + 2.3e-6) / 2))
    assert line(stacked, "reference_uncertainty").u == pytest.approx((0.0001 + 2e-6) / 2)
    assert zero.u == pytest.approx(sqrt((0.001**2 + 2e-10) / 3))
    assert "no scale" in line(step, "nonlinearity").note


@pytest.mark.parametrize(
    ("row", "zero_length", "cell", "words"),
    [
        (at(0.3), 1.7, "method.zero_length", "zero is set on 1.7 mm"),
        (at(0.4), 1, "readings.0.nominal", "makes 1.4 mm"),
        (at(1, blocks=["1"]), 1, "readings.0.nominal", "make 1 mm, and not 2 mm"),
    ],
)
def test_blocks_that_do_not_make_the_zero_or_the_step_block(row, zero_length, cell, words):
    result = evaluate(on_blocks(row, zero_length=zero_length))
    (finding,) = result.findings
    assert (finding.code, finding.cells, result.points) == ("no-stack", [cell], [])
    assert words in finding.message


def test_blocks_cannot_be_read_as_a_machine_is():
    with pytest.raises(WorksheetError, match="no scale to read"):
        evaluate(on_blocks(at(1), read="standard"))


@pytest.mark.parametrize(
    ("nominal", "changes", "noted"),
    [
        (2000, {}, True),
        (1000, {}, False),
        (1000, {"instrument": {"scale_type": "tape"}}, True),
        (3000, {"instrument": {"scale_type": "rule"}}, False),
        (3000, {"method": {"comparison": "coordinate-machine"}}, False),
        (3000, {"conditions": {"temperature": [19, 21], "temperature_difference": 0.1, "tension_force": 0}}, False),
    ],
)
def test_a_tape_without_its_tension_is_noted_and_needs_no_reason(nominal, changes, noted):
    found = evaluate(sheet("line-scale", at(nominal), **changes)).findings
    expected = [("tension-missing", True, True)] if noted else []
    assert [(each.code, each.departure, each.reason_optional) for each in found] == expected


def test_a_pass_on_hysteresis_alone_says_that_the_errors_are_not_judged():
    rows = [at(5, 0.05, 0.05, direction=way) for way in ("in", "out")]
    rule = {"decision_rule": {"kind": "simple"}}
    (finding,) = evaluate(sheet("dial-indicator", *rows, instrument={"hysteresis_limit": 0.003}, **rule)).findings
    assert (finding.code, finding.departure, finding.reason_optional) == ("limit-missing", True, True)
