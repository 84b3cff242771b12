from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labsys.metrology import Worksheet, validate
from labsys.metrology.budget import UncertaintyLine
from labsys.metrology.conformity import Limits
from labsys.metrology.point import finish, point_findings
from labsys.metrology.rounding import printed, round_result
from tests.metrology.worksheets import QUICK


def point(value, U, rule=None, **options):
    sheet = validate(Worksheet, {"procedure": "any", "decision_rule": rule})
    return finish(sheet, value, [UncertaintyLine("x", "x", U / 2)], **options)


@pytest.mark.parametrize(
    ("value", "U", "expected"),
    [
        (9.6449, 0.996, ("9.6", "1.0")),
        (9.6, 0.9504, ("9.60", "0.95")),
        (-0.0004, 0.12, ("0.00", "0.12")),
        (2.675, 0.2, ("2.68", "0.20")),
        (-2.675, 0.125, ("-2.68", "0.13")),
        (100.005 - 100, 0.3 - 0.2, ("0.01", "0.10")),
        (12345, 564, ("12350", "560")),
        (1.23e-9, 4e-10, ("0.00000000123", "0.00000000040")),
    ],
)
def test_rounding(value, U, expected):
    assert tuple(map(printed, round_result(value, U))) == expected


@QUICK
@given(st.floats(1e-12, 1e12), st.floats(0, 1))
def test_the_printed_uncertainty_has_two_digits_and_is_never_under_its_floor(U, share):
    rounded = round_result(0, U, U * share)[1]
    assert len(rounded.as_tuple().digits) == 2
    assert max(0.95, share) * U * (1 - 1e-7) <= rounded <= 1.1 * U


def test_the_higher_floor_is_named():
    assert point(0, 0.1, method_floor=0.2, cmc=0.15).limited_by == "method"
    limited = point(0, 0.1, method_floor=0.2, cmc=0.241)
    assert (limited.limited_by, limited.U, limited.reported.U) == ("cmc", 0.241, "0.25")
    assert point(0, 0.1, cmc=0.1).limited_by is None


def test_a_display_coarsens_the_figures_only_without_a_decision_rule():
    coarse = point(-0.18, 0.548, display=0.1).reported
    assert (coarse.value, coarse.U) == ("-0.2", "0.6")
    assert point(0, 0.02, display=0.1).reported.U == "0.1"
    assert point(-0.18, 0.548, {"kind": "simple"}, display=0.1).reported.U == "0.55"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("rule", "value", "decision"),
    [
        ({"kind": "simple"}, 0.304, "pass"),
        ({"kind": "simple"}, 0.305, "fail"),
        ({"kind": "guard-band"}, 0.2, "pass"),
        ({"kind": "guard-band"}, 0.21, "fail"),
        ({"kind": "guard-band", "factor": 1.5}, 0.16, "fail"),
        ({"kind": "guard-band", "width": 0.05}, 0.25, "pass"),
        ({"width": 0.05}, 0.26, "fail"),
        ({"kind": "non-binary"}, 0.2, "pass"),
        ({"kind": "non-binary"}, 0.3, "conditional-pass"),
        ({"kind": "non-binary"}, 0.4, "conditional-fail"),
        ({"kind": "non-binary"}, 0.41, "fail"),
        (None, 9, None),
    ],
)
def test_decisions_are_made_on_the_printed_figures(rule, value, decision, sign):
    assert point(sign * value, 0.1004, rule, limits=Limits.within(0.7 - 0.4)).decision == decision


def test_unequal_limits():
    decisions = [point(v, 0.1, {"kind": "non-binary"}, limits=Limits(0, 1)).decision for v in (-0.2, -0.05, 0.05, 0.9)]
    assert decisions == ["fail", "conditional-fail", "conditional-pass", "pass"]


def test_jcgm_106_one_sided_limit():
    result = point(-5.47, 0.1, limits=Limits(None, -5.4))
    assert result.conformance_probability == pytest.approx(0.92, abs=0.005)
    assert result.mpe is None


def test_zero_uncertainty_blocks_and_one_at_the_limit_warns():
    findings = point_findings([point(1.5, 0, limits=Limits.within(2)), point(0, 0.2996, limits=Limits.within(0.3))])
    assert [(f.code, f.severity) for f in findings] == [
        ("zero-uncertainty", "block"),
        ("uncertainty-exceeds-limit", "warning"),
    ]
    assert Decimal(point(1.5, 0).reported.value) == Decimal("1.5")
