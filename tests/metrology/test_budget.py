from math import inf, sqrt

import pytest
from GTC import type_a as gtc_type_a
from GTC import ureal
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import stdtrit

from labsys.metrology import Amount, validate
from labsys.metrology.budget import UncertaintyLine, bounded, combine, neglected
from labsys.metrology.coverage import STUDENT, coverage
from labsys.metrology.series import Series
from labsys.metrology.worksheet import CoverageChoice
from tests.metrology.worksheets import QUICK


def normal(u, dof=inf):
    return UncertaintyLine("x", "x", u, dof=dof)


def rectangle(half_width):
    return bounded("x", "x", half_width)


def factor(*lines, **options):
    return coverage(lines, combine(lines).dof, **options)[:2]


@QUICK
@given(
    st.lists(
        st.tuples(st.floats(1e-3, 1e3), st.floats(0.1, 10), st.sampled_from([1, 2, 9, 40, inf])),
        min_size=1,
        max_size=10,
    )
)
def test_combination_agrees_with_gtc(inputs):
    u, dof = combine([UncertaintyLine("x", "x", u, dof=dof, sensitivity=-c) for u, c, dof in inputs])
    expected = sum(-c * ureal(0, u, dof) for u, c, dof in inputs)
    assert u == pytest.approx(expected.u)
    assert min(dof, 1e5) == pytest.approx(min(expected.df, 1e5))


@QUICK
@given(st.lists(st.integers(-1000, 1000).map(lambda n: n / 100), min_size=2, max_size=12))
def test_type_a_agrees_with_gtc(values):
    line, expected = validate(Series, values).line("x", "x"), gtc_type_a.estimate(values)
    assert (line.estimate, line.u, line.dof) == pytest.approx((expected.x, expected.u, len(values) - 1))


def test_a_series_may_be_a_summary_and_one_reading_gives_no_scatter():
    assert validate(Series, {"mean": 1, "s": 0.3, "n": 9}).line("x", "x").u == pytest.approx(0.1)
    assert validate(Series, [1.5]).line("x", "x").u == 0


@pytest.mark.parametrize(("combine", "expected"), [("sum", 7), ("rss", 5), ("max", 4)])
def test_an_amount_takes_the_magnitude_of_the_reading(combine, expected):
    assert Amount(absolute=3, of_reading=0.05, combine=combine).at(-80, 100) == pytest.approx(expected)


def test_ea_s9_one_dominant_rectangle():
    assert factor(normal(0.001), rectangle(0.05), rectangle(0.011)) == (1.65, "rectangular")


def test_ea_s10_two_dominant_rectangles():
    assert factor(*map(rectangle, (0.8, 3.45, 25, 50))) == (1.83, "trapezoidal")


def test_ea_s12_ten_degrees_of_freedom():
    assert factor(validate(Series, [0.0003, 0.0005, 0.0022]).line("e", "e"), normal(0.00068)) == (2.28, "student")


def test_others_at_exactly_three_tenths_leave_a_rectangle_dominant():
    for size in (0.07, 0.1, 1.1, 3):
        assert factor(rectangle(size), normal(0.3 * size / sqrt(3))) == (1.65, "rectangular")
        assert factor(rectangle(size), normal(0.3001 * size / sqrt(3))) == (2, "normal")


def test_a_product_is_never_rectangular_and_the_rectangle_rules_can_be_skipped():
    assert factor(UncertaintyLine("x", "x", 1, "product")) == (2, "normal")
    assert factor(rectangle(1), dominant_rectangles=False) == (2, "normal")


def test_lines_that_add_nothing_do_not_count():
    assert factor(normal(1, 9), normal(0, 1), neglected("y", "y", "Sound.")) == (2, "normal")


@pytest.mark.parametrize(
    ("dof", "k"), [(0.5, 13.97), (2.9999999999999, 3.31), (24.9, 2.13), (49, 2.06), (50.00000000001, 2.05), (50.1, 2)]
)
def test_degrees_of_freedom_go_to_the_nearest_lower_entry(dof, k):
    assert coverage([normal(1, 1)], dof).k == k


def test_the_table_is_students_t():
    assert {dof: round(float(stdtrit(dof, 0.97725)), 2) for dof in STUDENT} == STUDENT


def test_a_worksheet_may_choose_its_coverage():
    student = CoverageChoice(method="student", probability=0.99)
    assert coverage([], 16.7, student) == (2.92, "student", 0.99)  # JCGM 100, H.1
    assert coverage([], inf, student).k == 2.58
    assert coverage([rectangle(1)], inf, CoverageChoice(method="fixed", k=2.576)) == (2.58, "normal", 0.99012)
    usual = CoverageChoice(method="fixed", k=1.65)
    assert coverage([rectangle(1)], inf, usual) == (1.65, "rectangular", 0.95)
    assert coverage([rectangle(1)] * 3, inf, usual) == (1.65, "normal", 0.901057)
    assert coverage([rectangle(1)] * 2, inf, CoverageChoice(method="fixed", k=1.9)) == (1.9, "trapezoidal", 0.95)
