import pytest

from labsys.metrology import WorksheetError, check_cost, evaluate, parse
from labsys.metrology.monte_carlo import simulation
from labsys.metrology.procedures.budget import evaluation
from tests.limits.inputs import NAMES, SINES, TOO_COSTLY, model, rows
from tests.metrology.worksheets import published


@pytest.mark.parametrize("name", TOO_COSTLY)
def test_a_costly_worksheet_is_refused_before_any_work(name, monkeypatch):
    monkeypatch.delattr(simulation, "_trials")
    monkeypatch.delattr(evaluation, "measure")
    worksheet, words = TOO_COSTLY[name]
    with pytest.raises(WorksheetError, match=words):
        evaluate(worksheet)


@pytest.mark.parametrize(
    ("worksheet", "trials"),
    [
        (model(SINES, readings=rows(400), monte_carlo={"point": 399}), 10**6),
        (
            model("*".join(NAMES[:20]) + "*exp(x0)*cos(x1)^2", 20, readings=rows(20), monte_carlo={"trials": 10**7}),
            2 * 10**8,
        ),
        (model("+".join(NAMES[:10]), 10, readings=rows(400), coverage={"method": "monte-carlo"}), 4 * 10**8),
        (model("*".join(NAMES), 200, readings=rows(250), second_order=True), 0),
        (published(monte_carlo={"trials": 10**7}), 12 * 10**7),
    ],
)
def test_large_but_real_work_is_within_the_limits(worksheet, trials):
    assert check_cost(parse(worksheet)).trials == trials


def test_simulating_all_points_measures_each_only_once_more(monkeypatch):
    measured, measure = [], evaluation.measure
    monkeypatch.setattr(evaluation, "measure", lambda *given: measured.append(1) or measure(*given))
    readings = [{"nominal": n, "values": {"x0": n}} for n in range(20)]
    points = evaluate(model("2*x0", readings=readings, monte_carlo={"trials": 1000})).points
    assert len(measured) == 40
    assert [round(point.monte_carlo.value) for point in points] == list(range(0, 40, 2))


def test_coverage_by_monte_carlo_reports_its_progress():
    reports = []
    evaluate(published(coverage={"method": "monte-carlo"}, monte_carlo={"trials": 1000}), reports.append)
    assert reports == [n / 12 for n in range(1, 13)]


def test_a_plain_evaluation_can_be_stopped_between_rows():
    def stop(fraction):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        evaluate(model("x0", readings=rows(3)), stop)


def test_at_most_a_hundred_problems_are_listed():
    with pytest.raises(WorksheetError) as refused:
        parse(model("x0", readings=[{}] * 2000))
    assert [each.path for each in refused.value.problems] == [f"readings.{n}.nominal" for n in range(100)]
