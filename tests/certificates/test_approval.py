import datetime

import pytest
from django.utils import timezone

from calibrations.bench import services as runs
from calibrations.bench import submission
from calibrations.runs.models.runs import Run
from certificates.approval import four_eyes
from certificates.approval import services as approval
from certificates.register.models import Certificate
from labsys.core import jobs
from labsys.core.errors import Forbidden, Invalid, Refusal
from labsys.core.models import Laboratory
from labsys.core.records import Edit
from tests.support.lab import fresh
from tests.support.processes import PASSWORD


def test_a_wrong_password_approves_nothing(lab):
    run = lab.submitted()
    with pytest.raises(Invalid, match="password"):
        approval.approve(lab.manager, run, run.evaluation_id, "a guess")
    assert fresh(run).status == "submitted"


def test_whoever_entered_a_reading_cannot_approve_even_if_it_was_typed_over(lab):
    run = lab.run()
    lab.type(run, "20", "indication_1", "20.4", by=lab.manager)
    lab.type(run, "20", "indication_1", "20.0")
    submission.submit(lab.technician, run, {})
    with pytest.raises(Forbidden, match="Another manager"):
        lab.approve(run)
    assert not lab.approve(run, lab.person("deputy", "manager")).self_approved


def test_whoever_noted_a_condition_cannot_approve(lab):
    run = runs.update(lab.manager, lab.run(), Edit({"setup.conditions.temperature": [19, 21]}))
    with pytest.raises(Forbidden):
        lab.approve(submission.submit(lab.technician, run, {}))


def test_an_approved_runs_page_shows_the_instrument_as_it_was(lab):
    run = lab.approve(lab.submitted()).run
    lab.change(run.instrument, serial_number="RENUMBERED", unit="bar", customer=lab.customers[1])
    page = lab.browser(lab.manager).get(f"/runs/{run.pk}/").content.decode()
    assert "0 to 100\u00a0kPa" in page
    assert [word for word in ("RENUMBERED", lab.customers[1].name) if word in page] == []


def test_self_approval_needs_the_setting_and_is_recorded(lab):
    run = submission.submit(lab.manager, lab.run(), {})
    with pytest.raises(Forbidden):
        lab.approve(run)
    lab.change(Laboratory.current(), self_approval=True)
    assert lab.approve(run).self_approved
    assert "Self-approved" in run.history.first().history_change_reason


@pytest.mark.parametrize(
    ("record", "changes"),
    [
        (lambda lab, run: run.instrument.customer, {"address": "Moved"}),
        (lambda lab, run: run.instrument, {"serial_number": "Other"}),
        (lambda lab, run: run.instrument, {"specification.division": 1}),
        (lambda lab, run: lab.standards["reference"], {"specification.drift": 0.0001}),
        (lambda lab, run: lab.standards["reference"].calibrations.get(), {"values.uncertainty": 0.0002}),
        (lambda lab, run: lab.gauges, {"title": "Retitled"}),
        (lambda lab, run: Laboratory.current(), {"name": "Renamed"}),
    ],
)
def test_any_change_since_makes_the_evaluation_stale(lab, record, changes):
    run = lab.submitted()
    shown = run.evaluation_id
    lab.change(record(lab, run), **changes)
    for step in (lambda: None, lambda: submission.evaluate_again(lab.technician, run)):
        step()
        with pytest.raises(Refusal) as refusal:
            approval.approve(lab.manager, run, shown, PASSWORD)
        assert refusal.value.code == "stale-evaluation"
    assert lab.approve(run).evaluation_id != shown


def test_a_change_that_no_certificate_shows_does_not(lab):
    run = lab.submitted()
    lab.change(run.instrument.customer, phone="123")
    assert lab.approve(run).evaluation_id == run.evaluation_id


def test_a_standard_quarantined_after_submission_stops_the_approval(lab):
    run = lab.submitted()
    lab.change(lab.standards["reference"], status="quarantined")
    with pytest.raises(Refusal, match="block"):
        lab.approve(run)


def test_a_new_warning_after_evaluating_again_stops_the_approval(lab):
    run = lab.submitted()
    lab.change(run.instrument, **{"specification.accuracy_class": "1"})
    with pytest.raises(Refusal, match="whoever measured must see them"):
        submission.evaluate_again(lab.manager, run)
    submission.evaluate_again(lab.technician, run)
    with pytest.raises(Refusal) as refusal:
        lab.approve(run)
    assert "findings.standard-too-coarse" in [problem.path for problem in refusal.value.problems]


def test_a_returned_run_shows_the_approver_what_was_typed_over_and_why(lab):
    run = submission.send_back(lab.manager, lab.submitted(), "Look at 60 kPa.")
    with pytest.raises(Invalid, match="needs a reason"):
        lab.type(run, "60", "indication_2", "60.4")
    lab.type(run, "60", "indication_2", "60.4", reason="Read again.")
    submission.submit(lab.technician, run, {})
    (correction,) = lab.browser(lab.manager).get(f"/approvals/{run.pk}/").context["corrections"]
    assert (correction.changes[0].old, correction.reason) == ("60.8", "Read again.")


def test_an_approval_that_fails_midway_uses_no_number(lab, monkeypatch):
    run = lab.submitted()
    with monkeypatch.context() as broken, pytest.raises(ZeroDivisionError):
        broken.setattr(jobs, "enqueue", lambda *arguments, **more: 1 / 0)
        lab.approve(run)
    assert not Certificate.objects.exists()
    assert lab.approve(run).sequence == 1


def test_numbers_restart_with_the_laboratorys_own_new_year(lab, monkeypatch, settings):
    settings.TIME_ZONE = "Europe/Prague"
    lab.change(Laboratory.current(), number_pattern="KL {number:3}/{yy}")
    year = timezone.localdate().year
    numbers = []
    for run, hour in zip([lab.submitted() for _ in range(3)], (21, 22, 23), strict=True):
        moment = datetime.datetime(year, 12, 31, hour, 30, tzinfo=datetime.UTC)
        monkeypatch.setattr(timezone, "now", lambda moment=moment: moment)
        numbers.append(lab.approve(run).number)
    assert numbers == [f"KL 001/{year % 100}", f"KL 002/{year % 100}", f"KL 001/{(year + 1) % 100}"]


@pytest.mark.parametrize(("given", "took_part"), [({}, False), ({"conditions": {"temperature": [20, 21]}}, True)])
def test_conditions_given_when_a_run_is_started_count_as_taking_part(lab, given, took_part):
    body = {"instrument": lab.run().instrument_id, "setup": given}
    run = Run.objects.get(pk=lab.api(lab.manager).post("/api/v1/runs/", body).json()["id"])
    assert four_eyes.took_part(lab.manager, run) is took_part
