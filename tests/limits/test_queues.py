"""A run's own model, however costly, leaves the bench's queue to the other benches."""

import pytest

from calibrations.runs import previews
from calibrations.runs.snapshot import Snapshot
from tests.limits.inputs import NAMES, TOO_COSTLY, model, rows
from tests.support.lab import work


@pytest.mark.parametrize(
    ("worksheet", "queue"),
    [
        (model("x0*x1*x2", 3, readings=rows(100)), "bench"),
        (model("*".join(NAMES), 200, readings=rows(100)), "long"),
        (TOO_COSTLY["second-order terms"][0], "bench"),
        (model("x0 +"), "bench"),
    ],
    ids=["usual", "costly", "refused for its cost", "malformed"],
)
def test_a_run_is_queued_by_its_cost(lab, monkeypatch, worksheet, queue):
    run = lab.run()
    monkeypatch.setattr(Snapshot, "worksheet_of", lambda *arguments: worksheet)
    assert previews.request(Snapshot(run)).job.queue == queue


def test_a_costly_run_still_gets_its_result(lab, monkeypatch):
    run = lab.run()
    monkeypatch.setattr(previews, "MAX_BENCH_OPERATIONS", 0)
    monkeypatch.setattr(Snapshot, "worksheet_of", lambda *arguments: model("2*x0"))
    assert previews.request(Snapshot(run)).job.queue == "long"
    work()
    assert previews.request(Snapshot(run)).current.result["points"][0]["value"] == 2
