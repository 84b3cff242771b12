"""What holds for the verdicts of every procedure."""

import pytest

from labsys.metrology import evaluate
from labsys.metrology.findings import block, incomplete
from labsys.metrology.verdicts import conclude
from tests.support import pinned


def model(u=0.1, dof=None, limits=(-0.6, 0.6), **more):
    inputs = {"x": {"value": 0.1, "u": u, "dof": dof}}
    sheet = {"procedure": "budget", "unit": "1", "model": "x", "inputs": inputs, "limits": list(limits)}
    return evaluate({**sheet, "decision_rule": {"kind": "simple"}, **more})


@pytest.mark.parametrize(
    ("u", "limits", "ratio", "met"),
    [
        (0.1, (-0.6, 0.6), "3", True),
        (0.1024, (-0.6, 0.6), "3", True),  # U is printed as 0.20, and so a reader gets 3.
        (0.1, (-0.599, 0.599), "2.9", False),
        (0.1, (0, 1), "2.5", False),
        (0.001, (-0.6, 0.6), "300", True),
        (0.1, (None, 0.6), None, True),
    ],
)
def test_the_least_ratio_is_judged_on_the_printed_figures(u, limits, ratio, met):
    result = model(u, limits=limits, decision_rule={"kind": "simple", "min_ratio": 3})
    assert result.summary.smallest_ratio == ratio
    assert [each.code for each in result.findings] == ([] if met else ["ratio-not-met"])
    assert result.summary.decision == result.points[0].decision == ("pass" if met else None)


def test_an_uncertainty_as_large_as_the_limit_is_a_departure():
    assert [(each.code, each.departure) for each in model(0.3).findings] == [("uncertainty-exceeds-limit", True)]


@pytest.mark.parametrize(
    ("coverage", "dof", "shape", "probability", "accredited"),
    [
        ({"method": "fixed", "k": 1}, None, "normal", 0.6827, False),
        ({"method": "fixed", "k": 1.96}, None, "normal", 0.95, True),
        ({"method": "fixed", "k": 2}, None, "normal", 0.9545, True),
        ({"method": "fixed", "k": 2}, 2, "student", 0.8165, False),
        ({"method": "fixed", "k": 4.53}, 2, "student", 0.9546, True),
        ({"method": "fixed", "k": 3}, None, "normal", 0.9973, False),
        ({"method": "student", "probability": 0.99}, 5, "student", 0.99, False),
    ],
)
def test_only_a_coverage_of_about_95_percent_is_accredited(coverage, dof, shape, probability, accredited):
    (point,) = model(dof=dof, coverage=coverage, scope=[{"range": [-1, 1], "cmc": 0.001}]).points
    assert (point.coverage, point.accredited) == (shape, accredited)
    assert point.coverage_probability == pytest.approx(probability, abs=5e-5)
    assert model(dof=dof, coverage=coverage).points[0].accredited is (None if accredited else False)


def verdicts(data):
    if isinstance(data, dict):
        own = [
            value for name, value in data.items() if name.endswith(("decision", "conformance_probability")) and value
        ]
        return own + verdicts(list(data.values()))
    return [found for each in data for found in verdicts(each)] if isinstance(data, list) else []


@pytest.fixture(scope="module")
def judged():
    """A worksheet of each procedure with verdicts, and at least two rows."""
    pairs = pinned.read(pinned.versions()[0])
    rows = [sheet for sheet, result in pairs if result["summary"]["decision"] and len(sheet.get("readings") or ()) > 1]
    return [*{sheet["procedure"]: sheet for sheet in reversed(rows) if evaluate(sheet).summary.decision}.values()]


@pytest.mark.parametrize(
    ("finding", "first", "others"),
    [
        (block("standard-out-of-range", "", ["readings.0.nominal"]), False, True),
        (block("influence-missing", "", ["influences.abbe"]), False, False),
        (block("leak", ""), False, False),
        (incomplete("", ["standards"]), False, False),
        (incomplete("", ["readings.0.indication.1"]), True, True),
    ],
)
def test_a_blocked_point_has_no_verdict(judged, finding, first, others):
    assert len(judged) >= 9
    for sheet in judged:
        result = evaluate(sheet)
        result.findings.append(finding)
        conclude(result, None)
        for point in result.model_dump()["points"]:
            assert bool(verdicts(point)) is (first if point["row"] == 0 else others)


def test_a_standard_that_does_not_reach_a_point_takes_its_verdict_in_every_procedure(judged):
    for sheet in judged:
        narrow = [{**each, "range": [-2e6, -1e6], "blocks": None, "errors": None} for each in sheet["standards"]]
        result = evaluate({**sheet, "standards": [{k: v for k, v in each.items() if v is not None} for each in narrow]})
        assert result.blocked, sheet["procedure"]
        assert verdicts(result.model_dump()) == [], sheet["procedure"]
