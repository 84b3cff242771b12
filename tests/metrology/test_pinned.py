"""A result changes only with ENGINE_VERSION, and only by a correction that is listed."""

import copy

import pytest

from labsys.metrology.corrections import CORRECTIONS
from labsys.metrology.procedures import PROCEDURES
from labsys.metrology.recomputation import recompute
from tests.support import pinned


def gist(findings):
    return sorted((each["code"], each["severity"], each["departure"], each["reason_optional"]) for each in findings)


def test_this_version_of_the_engine_gives_the_results_that_were_pinned_for_it():
    assert pinned.CURRENT.exists(), "ENGINE_VERSION is new. Run: python -m tests.support.pinned"
    pairs = pinned.read(pinned.CURRENT)
    assert {worksheet["procedure"] for worksheet, _result in pairs} == set(PROCEDURES)
    for worksheet, result in pairs:
        again = recompute(worksheet, result)
        assert again.differences == [], "A result has changed. Raise ENGINE_VERSION, and list the correction."
        assert gist(again.result["findings"]) == gist(result["findings"]), "A finding has changed."


@pytest.fixture(scope="module")
def earlier():
    pairs = [pair for path in pinned.versions() if path != pinned.CURRENT for pair in pinned.read(path)]
    return [(worksheet, result, recompute(worksheet, result)) for worksheet, result in pairs]


def could_be_issued(result):
    return all(each["severity"] != "block" for each in result["findings"])


def test_a_listed_correction_explains_each_difference_from_an_earlier_version(earlier):
    unexplained = [each for _sheet, result, again in earlier if could_be_issued(result) for each in again.unexplained]
    assert unexplained == []


def test_each_correction_has_an_earlier_result_that_shows_it(earlier):
    shown = {each.code for _sheet, result, again in earlier if could_be_issued(result) for each in again.corrections}
    assert shown == {each.code for each in CORRECTIONS}


def test_a_correction_explains_only_what_it_can_change(earlier):
    worksheet, result = next(
        (worksheet, copy.deepcopy(result))
        for worksheet, result, again in earlier
        if [each.code for each in again.corrections] == ["gauge-checks"]
    )
    result["points"][0]["reported"]["U"] += "1"
    assert [each.path for each in recompute(worksheet, result).unexplained] == ["points.0.reported.U"]
