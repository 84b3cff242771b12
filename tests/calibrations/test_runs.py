import pytest

from calibrations.bench import findings, submission
from calibrations.bench import services as runs
from calibrations.procedures import services as procedures
from calibrations.runs import previews, readings
from calibrations.runs.models.readings import Reading
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from instruments.standards.models import StandardCalibration
from instruments.standards.services import save_calibration
from labsys import metrology
from labsys.core.errors import Invalid, Refusal
from labsys.core.records import Edit
from labsys.demo.staff import days_ago
from tests.support import example
from tests.support.lab import fresh, work


def blocks(lab, run):
    with pytest.raises(Refusal) as refusal:
        submission.submit(lab.technician, run, {})
    assert fresh(run).status == "draft"
    return {problem.path.removeprefix("findings.") for problem in refusal.value.problems}


def nominals(run, stage="as-found"):
    return [row.values["nominal"] for row in Snapshot(fresh(run)).rows[stage]]


def test_points_follow_the_sequence_until_something_is_typed(lab):
    run = lab.start(lab.instrument(0, serial_number="1", **example.GAUGE), {})
    assert nominals(run) == ["0", "20", "40", "60", "80", "100"]
    waiting = readings.Entry(lab.point(run, "20").id, "indication_1", "20.4", seen="", nominal="20")
    runs.update(lab.technician, run, Edit({"setup.method.sequence": "cg17-standard"}))
    assert nominals(run) == [str(nominal) for nominal in range(0, 101, 10)]
    readings.enter(lab.technician, run, [waiting])
    assert lab.point(run, "20").values["indication_1"] == "20.4"
    lab.type(run, "10", "indication_1", "10.0")
    runs.update(lab.technician, run, Edit({"setup.method.sequence": "dkd-c"}))
    assert len(nominals(run)) == 11


def test_a_batch_with_one_bad_value_saves_nothing(lab):
    run = lab.run()
    point = lab.point(run, "20").id
    with pytest.raises(Invalid, match=r"readings\.1"):
        batch = [readings.Entry(point, "indication_1", "21"), readings.Entry(point, "indication_2", "x")]
        readings.enter(lab.technician, run, batch)
    assert lab.point(run, "20").values["indication_1"] == "20.0"


def test_a_reading_cannot_be_sent_into_another_run(lab):
    mine, other = lab.run(), lab.submitted()
    with pytest.raises(Invalid, match="no such point"):
        readings.enter(lab.technician, mine, [readings.Entry(lab.point(other, "20").id, "indication_1", "1")])


def test_sending_a_value_again_is_no_conflict(lab):
    run = lab.run()
    for _attempt in range(2):
        lab.type(run, "20", "indication_1", "20.4", seen="20.0")
    assert Reading.history.filter(point=lab.point(run, "20").id, column="indication_1").count() == 2


def test_a_removed_point_leaves_its_values_in_the_history(lab):
    run = lab.run()
    readings.remove_point(lab.technician, run, lab.point(run, "60").id)
    assert "<del>60.8</del>" in lab.browser(lab.manager).get(f"/runs/{run.pk}/history/").content.decode()


def test_a_reading_of_the_other_instrument_is_never_hidden_or_taken_for_the_nominal(lab):
    run = runs.update(lab.technician, lab.run(), Edit({"setup.details.read": "standard"}))
    assert "M1 ↑ gauge at 20" in lab.browser(lab.technician).get(f"/runs/{run.pk}/").content.decode()
    assert blocks(lab, run) == {"incomplete"}


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda lab, run: lab.type(run, "60", "indication_2", ""), "incomplete"),
        (lambda lab, run: lab.change(run, inspection=""), "inspection-missing"),
        (lambda lab, run: lab.change(run, inspection="unfit"), "unfit"),
        (lambda lab, run: lab.change(run, received_on=None), "receipt-missing"),
        (
            lambda lab, run: lab.change(run, **{"standards.barometer": run.standards["reference"]}),
            "standard-used-twice",
        ),
        (lambda lab, run: Reading.objects.update(entered_by=lab.erp), "technician-missing"),
        (lambda lab, run: lab.change(lab.gauges, authorised=[lab.manager.pk]), "not-authorised"),
        (lambda lab, run: lab.change(lab.standards["barometer"], status="quarantined"), "standard-not-in-service"),
        (lambda lab, run: lab.change(first_calibration(lab), valid_until=days_ago(2)), "standard-not-calibrated"),
        (lambda lab, run: lab.change(first_calibration(lab), calibrated_on=days_ago(0)), "standard-not-calibrated"),
        (lambda lab, run: lab.change(first_calibration(lab), void=True), "standard-not-calibrated"),
    ],
)
def test_submission_is_blocked(lab, change, code):
    run = lab.run()
    change(lab, run)
    assert code in blocks(lab, run)


def first_calibration(lab):
    return lab.standards["reference"].calibrations.last()


def test_a_run_uses_the_calibration_in_force_on_its_day(lab):
    lab.change(first_calibration(lab), valid_until=days_ago(1))
    later = {"issuer": "I", "number": "2", "calibrated_on": days_ago(0), "valid_until": days_ago(-9)}
    calibration = StandardCalibration(standard=lab.standards["reference"], values={"uncertainty": 0.0003, "k": 2})
    save_calibration(lab.technician, calibration, Edit(later))
    used = [lab.submitted(changes={"calibrated_on": days_ago(n)}).evaluation.worksheet["standards"][0] for n in (1, 0)]
    assert [standard["uncertainty"] for standard in used] == [0.0001, 0.0003]


def test_a_warning_needs_a_reason(lab):
    run = lab.run(changes={"setup.conditions.temperature": [17, 18]})
    with pytest.raises(Invalid, match=r"reasons\.ambient-temperature"):
        submission.submit(lab.technician, run, {"ambient-temperature": " "})
    run = submission.submit(lab.technician, run, {"ambient-temperature": "Heating was off.", "other": "x"})
    assert run.evaluation.particulars["work"]["reasons"] == {"ambient-temperature": "Heating was off."}


def test_a_reason_excuses_only_the_warning_that_it_was_written_for(lab):
    run = lab.run(changes={"setup.conditions.temperature": [17, 18]})
    submission.send_back(lab.manager, submission.submit(lab.technician, run, {"ambient-temperature": "Cold."}), "No.")
    submission.send_back(lab.manager, submission.submit(lab.technician, run, {}), "Still no.")
    runs.update(lab.technician, run, Edit({"setup.conditions.temperature": [28, 29]}, reason="Mistyped."))
    with pytest.raises(Invalid, match="28 to 29"):
        submission.submit(lab.technician, run, {})


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda lab, run: lab.change(run.instrument, unit="hPa"), "unit-changed"),
        (lambda lab, run: lab.change(lab.gauges, retired=True), "procedure-outdated"),
        (lambda lab, run: lab.change(run, remarks="日本語"), "unprintable"),
    ],
)
def test_a_change_under_the_run_is_warned_of(lab, change, code):
    run = lab.run()
    change(lab, run)
    assert code in [finding.code for finding in findings.of_run(Snapshot(fresh(run)), None)]


def test_readings_given_at_the_start_go_into_their_own_stage_only(lab):
    run = lab.run(changes={"adjusted": True})
    assert readings.has_readings(run, "as-found")
    assert not readings.has_readings(run, "as-left")


def test_a_guard_band_without_a_kind_can_be_shown(lab):
    run = lab.run(changes={"decision_rule": {"width": 0.3}})
    assert "w = 0.3\u00a0kPa" in lab.browser(lab.technician).get(f"/runs/{run.pk}/").content.decode()


def test_what_is_submitted_is_what_the_technician_saw(lab):
    run = lab.run()
    seen = Snapshot(run).digest
    lab.type(run, "20", "indication_1", "20.4", by=lab.manager)
    with pytest.raises(Refusal, match="changed after you opened"):
        submission.submit(lab.technician, run, {}, seen)


def test_without_a_worker_nothing_is_evaluated_inline(lab, monkeypatch):
    monkeypatch.setattr(previews, "wait_for", lambda run: None)
    with pytest.raises(Refusal) as refusal:
        lab.submitted()
    assert refusal.value.code == "evaluation-pending"


def test_an_evaluation_that_crashes_is_shown_and_can_be_retried(lab, monkeypatch):
    run, browser = lab.run(), lab.browser(lab.technician)
    with monkeypatch.context() as broken:
        broken.setattr(metrology, "evaluate", lambda *arguments: 1 / 0)
        work()
    assert "division by zero" in browser.get(f"/runs/{run.pk}/").content.decode()
    browser.post(f"/jobs/{previews.request(Snapshot(run)).job.pk}/retry/")
    work()
    assert previews.request(Snapshot(run)).status == "done"


@pytest.mark.parametrize("status", ["submitted", "approved", "cancelled"])
def test_a_closed_run_takes_no_change(lab, status):
    run = runs.cancel(lab.technician, lab.run(), "Broken.") if status == "cancelled" else lab.submitted()
    if status == "approved":
        lab.approve(run)
    for change in (
        lambda: lab.type(run, "20", "indication_1", "1", reason="Why not"),
        lambda: runs.update(lab.technician, run, Edit({"remarks": "x"}, reason="Why not")),
        lambda: readings.remove_point(lab.technician, run, lab.point(run, "20").id, "Why not"),
        lambda: runs.cancel(lab.technician, run, "Why not"),
    ):
        with pytest.raises(Refusal) as refusal:
            change()
        assert refusal.value.code == f"run-{status}"


def test_an_adjustment_cannot_be_undone_over_its_readings(lab):
    run = runs.update(lab.technician, lab.run(), Edit({"adjusted": True}))
    assert nominals(run) == list(example.READINGS)
    assert nominals(run, "as-left") == ["0", "20", "40", "60", "80", "100"]
    lab.type(run, "20", "indication_1", "20.0", stage="as-left")
    with pytest.raises(Invalid, match="readings as left"):
        runs.update(lab.technician, run, Edit({"adjusted": False}))


def test_a_revision_is_fixed_once_approved_and_a_run_keeps_its_own(lab):
    earlier = lab.run()
    with pytest.raises(Refusal, match="never changes"):
        procedures.save_revision(lab.manager, earlier.revision, Edit({"changes": "x"}))
    draft = procedures.draft_revision(lab.manager, lab.gauges)
    with pytest.raises(Invalid, match="what changed"):
        procedures.approve_revision(lab.manager, draft)
    changes = {"changes": "Read finer.", "defaults.method.subdivisions": 10}
    procedures.approve_revision(lab.manager, procedures.save_revision(lab.manager, draft, Edit(changes)))
    lab.run()
    used = [(run.revision.number, run.setup["method"]["subdivisions"]) for run in Run.objects.order_by("pk")]
    assert used == [(1, 5), (2, 10)]
