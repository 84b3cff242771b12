"""The sentences that go with any result."""

import pytest

from calibrations.runs.statements import rule_in_words
from labsys.metrology import evaluate


@pytest.mark.parametrize(
    ("limits", "last"),
    [
        ([-0.8, 0.8], "The smallest ratio of limit to U is 4."),
        ([None, 0.2], "A one-sided limit has no ratio to U, so none was checked there."),
    ],
)
def test_a_least_ratio_is_claimed_only_where_it_was_checked(limits, last):
    rule = {"kind": "simple", "min_ratio": 3}
    sheet = {"procedure": "budget", "unit": "1", "model": "x", "inputs": {"x": {"value": 0.1, "u": 0.1}}}
    result = evaluate({**sheet, "limits": limits, "decision_rule": rule}).model_dump(mode="json")
    assert rule_in_words(rule, "1", result).endswith(f"The limit must be at least 3 times U. {last}")
