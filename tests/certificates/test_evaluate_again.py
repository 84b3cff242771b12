import pytest

from calibrations.bench import submission
from calibrations.runs.snapshot import Snapshot
from labsys.core.errors import Refusal
from tests.support.lab import fresh


def test_a_run_submitted_under_an_earlier_engine_goes_on_through_evaluate_again(lab, monkeypatch):
    run = lab.run()
    with monkeypatch.context() as patch:
        worksheet_of = Snapshot.worksheet_of
        patch.setattr("calibrations.runs.snapshot.ENGINE_VERSION", "0.9")
        patch.setattr(Snapshot, "worksheet_of", lambda *given: worksheet_of(*given) | {"before_adjustment": False})
        lab.submit(run)
    with pytest.raises(Refusal, match="the version of labsys"):
        lab.approve(run)
    instrument = lab.change(run.instrument, **{"specification.accuracy_class": "4"})
    with pytest.raises(Refusal, match="whoever measured"):
        submission.evaluate_again(lab.manager, fresh(run))
    lab.change(instrument, **{"specification.accuracy_class": "1.6"})
    submission.evaluate_again(lab.manager, fresh(run))
    assert lab.approve(run).evaluation.engine_version != "0.9"
