from decimal import Decimal
from math import sqrt

import pytest
from GTC import type_a, type_b, ureal
from hypothesis import given
from hypothesis import strategies as st

from labsys.metrology import evaluate, parse
from labsys.metrology.units import PRESSURE_UNITS, convert
from tests.metrology.worksheets import QUICK, codes, line, plain, published, rows


def test_the_published_example():
    result = evaluate(published())
    point = result.points[5]
    assert (point.nominal, point.direction, point.k, point.coverage) == (40, "down", 1.89, "trapezoidal")
    assert point.u == pytest.approx(0.294, abs=0.0005)
    assert point.reported.model_dump() == {
        "nominal": "40",
        "indication": "40.40",
        "reference": "40.00",
        "value": "0.40",
        "U": "0.56",
        "k": "1.89",
        "mpe": "1.6",
        "hysteresis": "0.40",
        "direction_error": None,
        "value_percent": "0.40",
        "U_percent": "0.56",
    }
    assert (result.summary.decision, result.findings) == ("pass", [])
    assert (result.summary.reported.max_hysteresis, result.summary.reported.max_error_plus_U) == ("0.80", "1.36")


def test_a_typed_worksheet_and_its_dump_give_the_same_result():
    sheet = parse(published(conditions__humidity=45))
    assert evaluate(sheet) == evaluate(sheet.model_dump(mode="json")) == evaluate(published())


def test_a_corrected_budget_agrees_with_gtc():
    indications = [4.02, 4.06, 4.04, 4.06, 4.08, 4.1]
    sheet = plain(
        readings__2__indication=indications,
        conditions={
            "temperature": [19.6, 20.7],
            "medium": {"name": "oil", "density": 915},
            "gravity": 9.8105,
            "height": 0.12,
            "height_tolerance": 0.005,
            "separator": {"of_reading": 6e-5},
        },
        standards=[
            {
                "role": "reference",
                "unit": "MPa",
                "range": [-0.1, 3],
                "uncertainty": {"of_reading": 0.001},
                "k": 2.5,
                "drift": {"of_span": 0.0001},
                "resolution": 0.0001,
                "errors": [[1, 0.0005], [0, 0]],
            }
        ],
    )

    def within(half_width, value=0):
        return ureal(value, type_b.uniform(half_width))

    standard = 10 * (ureal(0.4, 0.0004 / 2.5) - 0.0002 + within(0.00031) + within(0.00005))
    true = standard - (915 - 1.2) * 9.8105 * within(0.005, 0.12) / 1e5 + within(4 * 6e-5)
    error = type_a.estimate(indications[::2]) + within(0.02) + within(0.0004 * 10 * 0.7) - true
    point = evaluate(sheet).points[4]
    assert (point.value, point.u, point.dof) == pytest.approx((error.x, error.u, error.df), rel=1e-9)
    assert sum(line.estimate * line.sensitivity for line in point.budget) == pytest.approx(point.value)
    assert sum(line.share for line in point.budget) == pytest.approx(1)


def test_beside_a_barometer_the_reference_sees_the_difference_and_both_errors_count():
    sheet = published(
        standards__0__errors=[[-1, -0.001], [0, 0]],
        standards__0__uncertainty={"of_reading": 0.001},
        standards__1__errors=[[90000, 10], [110000, 30]],
    )
    point = evaluate(sheet).points[4]
    assert point.reference == pytest.approx(40 + 0.06 - 0.02)
    assert line(point, "reference_uncertainty").u == pytest.approx(0.03)
    assert sum(line.estimate * line.sensitivity for line in point.budget) == pytest.approx(point.value)


def test_the_gauge_may_be_the_one_that_is_set():
    point = evaluate(plain(readings__1={"nominal": 2, "reference": [1.98, 1.97]})).points[3]
    assert (point.reported.indication, point.reported.reference, point.reported.value) == ("2.000", "1.970", "0.030")


def test_a_head_of_gas_follows_the_absolute_pressure():
    head = {"conditions__medium": {"name": "Nitrogen"}, "conditions__height": 1, "conditions__temperature": [20, 20]}
    at_zero, *_, at_top = (point.value for point in evaluate(plain(**head)).points)
    assert (at_zero, at_top) == pytest.approx([(rho - 1.2) * 9.80665e-5 for rho in (1.1648, 12.686)], rel=2e-3)
    assert evaluate(published(**head)).points[-2].reference == pytest.approx(100 - 1.1496 * 9.80665e-3, abs=1e-5)


@pytest.mark.parametrize(
    ("grade", "expected"), [("A", [0.2, 0.1, 0.1, 0.2]), ("2A", [0.05] * 4), ("C", [0.4, 0.3, 0.3, 0.4])]
)
def test_the_middle_half_of_an_asme_dial_includes_its_ends(grade, expected):
    sheet = plain(instrument__accuracy_class=grade, readings=rows({p: [p] for p in (2.4, 2.5, 7.5, 7.6)}))
    assert [point.mpe for point in evaluate(sheet).points] == pytest.approx(expected)


def test_an_mpe_overrides_the_class_and_a_partial_range_keeps_the_dials_span():
    assert evaluate(plain(instrument__mpe={"absolute": 0.1, "of_reading": 0.01})).points[-1].reported.mpe == "0.2"
    assert evaluate(plain(method__calibrated_range=[0, 5])).points[0].reported.mpe == "0.1"


def test_the_sequence_sets_a_floor():
    point = evaluate(plain(method={"sequence": "dkd-c", "subdivisions": 10})).points[0]
    assert (point.limited_by, point.reported.U, point.reported.U_percent) == ("method", "0.030", "0.30")


@pytest.mark.parametrize(("falling", "decision"), [(60.8, "pass"), (61.2, "fail")])
def test_hysteresis_over_the_limit_fails_the_gauge_alone(falling, decision):
    result = evaluate(published(readings__3__indication=[59.2, falling], decision_rule={"kind": "simple"}))
    assert {point.decision for point in result.points} == {"pass"}
    assert (result.summary.hysteresis_decision, result.summary.decision, result.findings) == (decision, decision, [])


def test_without_a_rule_nothing_is_decided():
    summary = evaluate(published(readings__3__indication=[59.2, 61.2], decision_rule=None)).summary
    assert (summary.decision, summary.hysteresis_decision) == (None, None)


def repeatabilities(sequence, **changes):
    readings = {0: [0, 0, 0.06], 2: [2, 2], 4: [4, 4, 4.02], 6: [6, 6], 8: [8, 8, 8.04], 10: [10, 10]}
    sheet = plain(method__sequence=sequence, readings=rows(readings), **changes)
    return [round(line(point, "repeatability").u, 9) for point in evaluate(sheet).points]


def test_a_direction_without_repeats_borrows_the_largest():
    assert repeatabilities("en837") == [0.03, 0.03, 0.03, 0.03, 0.01, 0.03, 0.03, 0.03, 0.02, 0.03, 0.03, 0.03]


@pytest.mark.parametrize("sequence", ["cg17-standard", "ecomet-standard"])
def test_the_standard_sequences_borrow_from_the_point_itself_or_its_neighbours(sequence):
    assert repeatabilities(sequence) == [0.03, 0.03, 0.03, 0.03, 0.01, 0.01, 0.02, 0.02, 0.02, 0.02, 0.02, 0.02]
    assert repeatabilities(sequence, method__report="mean") == [0.03, 0.03, 0.01, 0.02, 0.02, 0.02]


def test_with_no_repeats_the_budget_says_so():
    assert line(evaluate(plain()).points[0], "repeatability").note == "Not evaluated: no reading was repeated."


@pytest.mark.parametrize(
    ("remounted", "widths"),
    [(False, {"repeatability": 0.07}), (True, {"repeatability": 0.02, "reproducibility": 0.07})],
)
def test_the_cg17_budget(remounted, widths):
    # Less each cycle's zero, the errors at 2 bar are 0.02, 0.03, 0.09 rising and 0.04, 0.02, 0.05 falling.
    sheet = plain(
        method={"sequence": "en837", "subdivisions": 5, "budget": "cg-17", "report": "mean", "remounted": remounted},
        readings=rows({-1: [-1, -0.9], 0: [0, 0.01, 0.01, 0.04, -0.01, 0], 2: [2.02, 2.04, 2.04, 2.03, 2.08, 2.04]}),
        instrument__range=[-1, 9],
    )
    point = evaluate(sheet).points[2]
    for key, width in (widths | {"zero_error": 0.03, "hysteresis": 0.07 / 3}).items():
        assert line(point, key).u == pytest.approx(width / (2 * sqrt(3))), key
    assert point.value == pytest.approx(0.25 / 6)


def test_one_reference_serves_each_point():
    standards = [
        {"role": "reference", "name": "Wide", "range": [0, 60], "uncertainty": 0.01},
        {"role": "reference", "name": "Fine", "range": [0, 3], "uncertainty": 0.001},
    ]
    sheet = plain(standards=standards)
    assert [point.budget[0].standard for point in evaluate(sheet).points[::2]] == ["Fine"] * 2 + ["Wide"] * 4
    assert codes(sheet) == []
    assert codes(plain(standards=[*standards, {**standards[1], "name": "Twin"}])) == ["standard-assumed"]
    named = plain(standards=standards, readings__0__standard="Wide", readings__1__standard="Fine")
    assert (evaluate(named).points[0].budget[0].standard, codes(named)) == ("Wide", [])
    assert "standard-out-of-range" in codes(plain(standards=standards, readings__5__standard="Fine"))


@pytest.mark.parametrize(("top", "serving"), [(60, "Wide"), (5, "Fine")])
def test_a_standard_is_read_beyond_its_end_only_where_no_other_covers_the_point(top, serving):
    ranges = {"Fine": [0, 5.98], "Wide": [-1, top]}
    standards = [{"role": "reference", "name": name, "range": ends, "mpe": 0.01} for name, ends in ranges.items()]
    assert evaluate(plain(standards=standards)).points[6].budget[0].standard == serving


def test_a_printed_mean_is_that_of_the_readings():
    row = {"nominal": 6, "indication": [6.0, 6, 6.01, 6, 6.0, 6], "reference": [5.999, 6, 5.998, 6, 5.999, 6]}
    shown = evaluate(plain(readings__3=row)).points[6].reported
    assert (shown.indication, shown.reference, shown.value) == ("6.003", "5.999", "0.005")


ERRORS = st.lists(st.lists(st.integers(-8, 8), min_size=2, max_size=6), min_size=6, max_size=6)


def measured(errors, scale=1.0):
    return rows({2 * i * scale: [(2 * i + error / 50) * scale for error in row] for i, row in enumerate(errors)})


@QUICK
@given(ERRORS, st.floats(-1, 1), st.sampled_from(["directions", "mean"]))
def test_each_printed_figure_is_rounded_on_its_own(errors, height, report):
    sheet = plain(
        readings=measured(errors), method__report=report, conditions__height=height, conditions__medium={"density": 900}
    )
    for point in evaluate(sheet).points:
        shown = point.reported
        digit = 10.0 ** Decimal(shown.value).as_tuple().exponent
        assert (float(shown.indication), float(shown.reference)) == pytest.approx(
            (point.indication, point.reference), abs=0.500001 * digit
        )


def in_unit(unit, standard_unit, errors, budget):
    scale, own = convert(1, "bar", unit), convert(1, "bar", standard_unit)
    standard = {
        "role": "reference",
        "unit": standard_unit,
        "range": [0, 10 * own],
        "uncertainty": 0.002 * own,
        "drift": {"of_span": 0.0001},
        "errors": [[0, 0], [10 * own, 0.01 * own]],
    }
    return evaluate(
        plain(
            unit=unit,
            instrument__range=[0, 10 * scale],
            instrument__division=0.1 * scale,
            standards=[standard],
            readings=measured(errors, scale),
            method__budget=budget,
            decision_rule={"kind": "non-binary"},
        )
    )


UNITS, BUDGETS = st.sampled_from(list(PRESSURE_UNITS)), st.sampled_from(["ea-4/02", "cg-17"])


@QUICK
@given(ERRORS, st.sampled_from(["Pa", "hPa", "kPa", "MPa", "mbar"]), UNITS, BUDGETS)
def test_a_change_of_units_changes_no_verdict(errors, unit, standard_unit, budget):
    one, other = in_unit("bar", "bar", errors, budget), in_unit(unit, standard_unit, errors, budget)
    assert [(p.decision, p.k) for p in one.points] == [(p.decision, p.k) for p in other.points]
    assert one.summary.decision == other.summary.decision
    assert [finding.code for finding in one.findings] == [finding.code for finding in other.findings]


@QUICK
@given(ERRORS, UNITS, BUDGETS)
def test_a_unit_that_is_no_power_of_ten_changes_only_verdicts_within_rounding_of_a_boundary(errors, unit, budget):
    for one, other in zip(
        in_unit("bar", "bar", errors, budget).points, in_unit(unit, unit, errors, budget).points, strict=True
    ):
        assert (convert(other.value, unit, "bar"), convert(other.U, unit, "bar")) == pytest.approx((one.value, one.U))
        if all(abs(abs(one.value) - one.mpe + side * one.U) > 0.1 * one.U for side in (-1, 0, 1)):
            assert one.decision == other.decision
