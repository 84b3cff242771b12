"""The six procedures of length. Figures are worked by hand from the method, or computed with GTC."""

import contextlib
import copy
import itertools
import json
import random
from decimal import Decimal
from math import hypot, sqrt

import pytest
from GTC import type_a, type_b, ureal

from labsys.metrology import WorksheetError, evaluate
from labsys.metrology.formula import fit
from labsys.metrology.procedures.length.stacks import Stock
from labsys.metrology.procedures.length.standards import LengthStandard

STEEL = {"material": "steel"}
MACHINE = {"role": "reference", "uncertainty": 0.0002, **STEEL}
LISTED = {
    "gauge-block": "off_centre misalignment deformation",
    "caliper": "abbe standard_error condition operator",
    "micrometer": "standard_error condition operator",
    "line-scale": "reading repositioning tension operator scale_quality",
    "length-machine": "nonlinearity interpolation cosine alignment",
    "dial-indicator": "nonlinearity interpolation cosine alignment",
}
EXCUSED = {"neglected": "Looked into."}


def sheet(procedure, *readings, influences=None, instrument=None, **changes):
    return {
        "procedure": procedure,
        "unit": "mm",
        "instrument": {**STEEL, **(instrument or {})},
        "conditions": {"temperature": [19, 21], "temperature_difference": 0.1},
        "standards": [MACHINE],
        "influences": dict.fromkeys(LISTED[procedure].split(), EXCUSED) | (influences or {}),
        "readings": list(readings),
        **changes,
    }


def at(nominal, *offsets, **more):
    return {"nominal": nominal, "values": [nominal + each for each in offsets or (0, 0)], **more}


def block_set(deviations, **more):
    blocks = [{"nominal": nominal, "deviation": deviation} for nominal, deviation in deviations.items()]
    return {
        "role": "reference",
        "uncertainty": {"absolute": 1e-4, "of_reading": 1e-6},
        "blocks": blocks,
        **STEEL,
        **more,
    }


def blocks_sheet(*readings, standard=None, **changes):
    fine = {"uncertainty": {"absolute": 2e-5, "of_reading": 2e-7}, "drift": 1e-5}
    standards = [block_set({10: 2e-5, 50: -7e-5}, **fine | (standard or {})), {"role": "comparator", "mpe": 1e-5}]
    rows = readings or [{"nominal": 10, "values": [0.05] * 6}]
    return sheet("gauge-block", *rows, **{"standards": standards, "deviation_unit": "um", **changes})


def codes(worksheet, severity=None):
    return {each.code for each in evaluate(worksheet).findings if severity in (None, each.severity)}


def line(point, key):
    (found,) = [each for each in point.budget if each.key == key]
    return found


def test_a_caliper_agrees_with_gtc():
    values = [100.01, 100.02, 100.01, 100.03]
    influences = {"abbe": {"absolute": 10, "unit": "um"}, "wear": {"of_reading": 2e-5, "label": "Wear"}}
    rows = {"nominal": 100, "values": values}
    (point,) = evaluate(sheet("caliper", rows, influences=influences, instrument={"resolution": 0.01})).points

    def within(half_width):
        return ureal(0, type_b.uniform(half_width))

    error = type_a.estimate(values) - ureal(100, 0.0001) + within(0.01) + within(0.01) + within(0.002)
    error += 100 * 11.5e-6 * within(0.1) + ureal(0, 100 * type_b.uniform(2e-6) * type_b.uniform(1))
    assert (point.value, point.u, point.dof) == pytest.approx((error.x, error.u, error.df))
    assert (line(point, "wear").label, line(point, "operator").note) == ("Wear", "Looked into.")


@pytest.mark.parametrize(("procedure", "key"), [(name, key) for name in LISTED for key in LISTED[name].split()])
def test_no_listed_influence_may_be_missing(procedure, key):
    worksheet = blocks_sheet() if procedure == "gauge-block" else sheet(procedure, at(10))
    assert codes(worksheet, "block") == set()
    del worksheet["influences"][key]
    assert codes(worksheet, "block") == {"influence-missing"}


@pytest.mark.parametrize(
    ("key", "remove"),
    [
        ("repeatability", lambda s: s["readings"][0].update(values=[0.05])),
        ("reference_uncertainty", lambda s: s["standards"][0].pop("uncertainty")),
        ("temperature_difference", lambda s: s["conditions"].pop("temperature_difference")),
        ("distance_from_20", lambda s: s["conditions"].pop("temperature")),
        ("drift", lambda s: s["standards"][0].pop("drift")),
        ("comparator", lambda s: s["standards"].pop()),
    ],
)
def test_a_common_line_needs_its_data_a_value_or_a_reason(key, remove):
    worksheet = blocks_sheet()
    remove(worksheet)
    assert codes(worksheet, "block") == {"influence-missing"}
    for given, u in ((EXCUSED, 0), (3e-5, 0.03 / sqrt(3))):
        worksheet["influences"][key] = given
        result = evaluate(worksheet)
        assert not result.blocked
        assert line(result.points[0], key).contribution == pytest.approx(u)


def test_an_influence_of_zero_needs_a_reason_too():
    assert codes(sheet("micrometer", at(10), influences={"operator": 0})) == {"influence-zero"}


def test_a_stack_brings_its_length_and_its_uncertainties_added_linearly():
    standard = block_set({40: 0.0002, 1.3: -0.00005, 20: 0, 21.3: 0.001, 1: 0}, grade="1", drift_years=2)
    standard["blocks"][1]["uncertainty"] = 0.0003
    best, named = evaluate(sheet("caliper", at(41.3), at(41.3, blocks=["20", "21,3"]), standards=[standard])).points
    assert (best.blocks, best.value) == (["40", "1.3"], pytest.approx(-0.00015))
    assert line(best, "reference_uncertainty").u == pytest.approx((0.00014 + 0.0003) / 2)
    assert line(best, "reference_drift").u == pytest.approx(2 * (2 * 0.00005 + 41.3 * 0.5e-6) / sqrt(3))
    assert (named.blocks, named.value) == (["20", "21.3"], pytest.approx(-0.001))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (at(41.35), "makes 41.35 mm"),
        (at(41.3, blocks=["40"]), "make 40 mm"),
        (at(41.3, blocks=["41.3"]), "no block “41.3”"),
        (at(80, blocks=["40", "40"]), "named twice"),
        (at(40, reference=40.001), "Clear the one that is typed"),
    ],
)
def test_a_point_without_its_stack_blocks(row, words):
    result = evaluate(sheet("caliper", at(0), row, standards=[block_set({40: 0, 1.3: 0})], influences={"abbe": 0.01}))
    (finding,) = result.findings
    assert (finding.code, finding.severity, len(result.points)) == ("no-stack", "block", 1)
    assert words in finding.message


def test_the_best_stack_has_as_few_blocks_as_any():
    chance = random.Random(4)
    for _ in range(40):
        sizes = chance.sample(range(1, 60), 9)
        stock = Stock([LengthStandard(**block_set({size / 10: 0 for size in sizes}))], "mm")
        fewest = {sum(each): count for count in range(6, 0, -1) for each in itertools.combinations(sizes, count)}
        for target in chance.sample(range(1, 250), 25):
            stack = stock.best(target / 10)
            assert (stack and len(stack)) == fewest.get(target)
            assert not stack or round(sum(10 * size for size in {piece.nominal for piece in stack})) == target


def test_inside_jaws_take_a_ring_and_an_inch_point_takes_metric_blocks():
    standards = [block_set({25: 0, 0.4: 0.000254}, code="GB", unit="mm"), block_set({25: 0.001}, code="R", wrung=False)]
    rows = at(25, group="outside"), at(25, group="inside")
    assert [p.blocks for p in evaluate(sheet("caliper", *rows, standards=standards)).points] == [["GB:25"], ["R:25"]]
    (point,) = evaluate(sheet("caliper", at(1), standards=standards[:1], unit="inch")).points
    assert (point.blocks, point.value) == (["GB:25", "GB:0.4"], pytest.approx(-0.00001))


def test_a_gauge_block_is_the_same_in_either_unit():
    extras = {"instrument": {"mpe": 0.0002}, "cmc": 0.0001, "decision_rule": {"width": 0.00015}}
    (fine,) = evaluate(blocks_sheet(**extras)).points
    (whole,) = evaluate(blocks_sheet({"nominal": 10, "values": [5e-5] * 6}, deviation_unit=None, **extras)).points
    assert (fine.reported.value, fine.reported.U, fine.reported.mpe, fine.decision) == ("0.07", "0.10", "0.2", "fail")
    assert (fine.u, fine.reported.measured) == (pytest.approx(1000 * whole.u), "10.00007")
    assert (whole.reported.measured, whole.decision) == ("10.00007", "fail")


@pytest.mark.parametrize(("material", "nanometres"), [("steel", 0), ("ceramic", 11), ("carbide", -93)])
def test_hertz_gives_the_reports_sizes_and_the_harder_block_is_found_too_long(material, nanometres):
    item = {"material": material}
    (point,) = evaluate(blocks_sheet(instrument=item, method={"correct_deformation": True})).points
    assert 1000 * (point.value - 0.07) == pytest.approx(nanometres, abs=1)
    expected = {"standard-material", "deformation-uncovered"} if nanometres else set()
    assert codes(blocks_sheet(instrument=item)) - {"standard-order"} == expected


@pytest.mark.parametrize("form", ["linear", "quadratic"])
def test_a_sets_formula_is_never_under_a_block_and_not_far_over_all(form):
    chance = random.Random(7)
    for _ in range(30):
        lengths = [1000 * chance.uniform(0.5, 100) for _ in range(chance.randint(1, 20))]
        blocks = [(each, hypot(chance.uniform(0.05, 0.09), 1.3e-6 * each)) for each in lengths]
        formula = fit(blocks, form)
        K, R = float(formula.K), float(formula.R) * 1e-6
        ratios = [(K + R * L if form == "linear" else hypot(K, R * L)) / U for L, U in blocks]
        assert 1 - 1e-9 <= min(ratios) < 1.1


@pytest.mark.parametrize(
    ("second", "order", "found"),
    [
        (None, 3, {"second-measurement", "order-not-reached"}),
        (["Ada"], 3, {"same-person", "order-not-reached"}),
        (["Ada", "Bo"], 3, {"same-person", "order-not-reached"}),
        (["Bo"], 2, set()),
    ],
)
def test_second_order_needs_a_second_person(second, order, found):
    first, again = [0.05, 0.06] * 3, [0.07, 0.06] * 3
    row = {"nominal": 10, "values": first, "measured_by": ["Ada"]}
    row |= {"second_values": again, "second_measured_by": second} if second else {}
    result = evaluate(blocks_sheet(row, method={"order": 2}))
    assert (result.summary.order, {each.code for each in result.findings}) == (order, found)
    scatter = type_a.estimate(first + again if second else first)
    assert (result.points[0].value, line(result.points[0], "repeatability").u) == pytest.approx(
        (scatter.x + 0.02, scatter.u)
    )


def test_the_standard_should_be_an_order_better():
    assert codes(blocks_sheet(standard={"uncertainty": 7e-5})) == {"standard-order"}


@pytest.mark.parametrize(("procedure", "sign"), [("micrometer", 1), ("length-machine", -1)])
def test_measured_temperatures_correct_the_length(procedure, sign):
    conditions = {"temperature_difference": 0.02, "item_temperature": 22, "standard_temperature": 21}
    result = evaluate(sheet(procedure, at(100), conditions=conditions, instrument={"material": "carbide"}))
    assert not result.blocked
    assert result.points[0].value == pytest.approx(sign * 100 * (5.5e-6 * 2 - 11.5e-6))


@pytest.mark.parametrize("method", [{}, {"read": "standard"}])
def test_an_indicator_has_hysteresis_and_the_machines_errors_are_taken_off_its_own_readings(method):
    sign = -1 if method else 1
    rows = [at(5, *[sign * offset] * 2, direction=way) for way, offset in (("in", 0.002), ("out", 0.006))]
    instrument = {"resolution": 0.001, "mpe": 0.02, "hysteresis_limit": 0.003}
    standards = [MACHINE | {"errors": [[0, 0.001], [10, 0.001]]}]
    rule = {"decision_rule": {"kind": "simple"}}
    result = evaluate(sheet("dial-indicator", *rows, instrument=instrument, standards=standards, method=method, **rule))
    inward, outward = result.points
    assert (inward.reported.value, outward.reported.value, inward.reported.hysteresis) == (
        "0.00300",
        "0.00700",
        "0.00400",
    )
    assert Decimal(inward.reported.measured) - Decimal(inward.reported.reference) == Decimal("0.003")
    assert (inward.decision, result.summary.decision) == ("pass", "fail")


def test_a_tape_adds_the_scales_error_for_each_lay():
    scale = MACHINE | {"range": [0, 2000], "errors": [[0, 0], [2000, 0.02]]}
    tape = sheet("line-scale", at(5000, repositionings=2), standards=[scale], influences={"repositioning": 0.1})
    tape["conditions"]["tension_force"] = 50
    (point,) = evaluate(tape).points
    assert point.value == pytest.approx(0.05)
    assert [each.key for each in point.budget].count("repositioning") == 2
    assert codes(tape | {"readings": [at(5000, repositionings=1)]}) == {"standard-out-of-range"}


def test_a_microscope_excuses_reading_repositioning_and_tension():
    rule = sheet("line-scale", at(100), method={"comparison": "microscope"})
    assert codes(rule | {"influences": {"operator": 0.001, "scale_quality": 0.002}}) == set()


@pytest.mark.parametrize(
    ("limits", "decision"), [([0.001, 0.005], "pass"), ([None, 0.0015], "fail"), ([0.003, None], "fail")]
)
def test_a_ring_is_measured_from_the_nearest_setting_ring_against_unequal_limits(limits, decision):
    rings = block_set({25: 0, 50: -0.001}, role="setting", wrung=False, material="carbide")
    row = {"nominal": 52, "setting_reading": 0, "values": [2.003, 2.003], "limits": limits}
    result = evaluate(sheet("length-machine", row, standards=[MACHINE, rings], decision_rule={"kind": "simple"}))
    (point,) = result.points
    assert (point.value, point.blocks, point.decision) == (pytest.approx(0.002), ["50"], decision)
    assert line(point, "temperature_difference").contribution == pytest.approx(52 * 8.5e-6 * 0.1 / sqrt(3))


def test_a_half_filled_worksheet_gives_what_it_can_and_a_slip_is_pointed_at():
    result = evaluate(sheet("caliper", at(10, 0, 90), {"nominal": 20, "values": []}, at(30, 0), method={"repeats": 2}))
    assert [point.row for point in result.points] == [0, 2]
    assert {each.code: each.cells for each in result.findings} == {
        "incomplete": ["readings.1.values", "readings.2.values"],
        "suspect-reading": ["readings.0.values", "readings.0.values.1"],
    }


@pytest.mark.parametrize(
    ("worksheet", "path"),
    [
        (sheet("caliper", at(1, repositionings=1)), "readings.0.repositionings"),
        (sheet("caliper", influences={"abbe": {"absolute": 1, **EXCUSED}}), "influences.abbe.neglected"),
        (sheet("caliper", influences={"abbe": {"of_span": 1e-5}}), "instrument.range"),
        (sheet("caliper", instrument={"limits": [2, 1]}), "instrument.limits"),
        (sheet("length-machine", standards=[block_set({1: 0})]), "standards.0.blocks"),
        (blocks_sheet(deviation_unit="uin"), "deviation_unit"),
    ],
)
def test_what_would_be_ignored_or_misread_is_refused(worksheet, path):
    with pytest.raises(WorksheetError) as refusal:
        evaluate(worksheet)
    assert [problem.path for problem in refusal.value.problems] == [path]


def places(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield node, key
        yield from places(value)


def test_any_value_in_any_field_gives_a_result_or_a_refusal():
    row = {"nominal": 10, "values": [0.05, 0.06], "second_values": {"mean": 0, "s": 1, "n": 2}, "mpe": 0.001}
    scale = MACHINE | {"range": [0, 2000], "errors": [[0, 0], [2000, 0.02]]}
    evaluated = 0
    for worksheet in copy.deepcopy(
        [
            blocks_sheet(row, method={"correct_deformation": True, "formula": "quadratic"}, cmc=1e-4),
            sheet("line-scale", at(5000, repositionings=2), standards=[scale], decision_rule={"width": 0.1}),
        ]
    ):
        for node, key in list(places(worksheet)):
            kept = node[key]
            for node[key] in (None, 0, -1, 1e30, -1e30, 1e-30, 1e-300, "x", [], {}):
                with contextlib.suppress(WorksheetError):
                    json.dumps(evaluate(worksheet).model_dump(), allow_nan=False)
                    evaluated += 1
            node[key] = kept
    assert evaluated > 200


def test_a_decision_rule_that_has_no_limit_to_judge_by_is_pointed_out():
    result = evaluate(sheet("caliper", at(10), decision_rule={"kind": "simple"}))
    assert [finding.code for finding in result.findings] == ["no-limit"]
