"""A run of several days, and the days of a logger's readings."""

import datetime

import pytest
from dateutil.relativedelta import relativedelta

from calibrations.bench import findings
from calibrations.bench import services as runs
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from certificates.dcc import export
from certificates.rendering import content
from instruments.standards.models import StandardCalibration
from instruments.standards.services import save_calibration
from labsys.core.errors import Refusal
from labsys.core.records import Edit
from labsys.demo import chamber, logs
from labsys.demo.staff import days_ago
from tests.calibrations.test_logs import Job, table
from tests.support.lab import fresh, work
from traceability.impact import services as impact

PERIOD = {"received_on": days_ago(9), "started_on": days_ago(6), "calibrated_on": days_ago(2)}


def found(run):
    return {each.code: each for each in findings.of_records(Snapshot(fresh(run)), None)}


def recalibrate(lab, standard, day):
    stated = {"issuer": "EMI", "number": "NEW-1", "calibrated_on": day, "valid_until": days_ago(-300)}
    values = standard.calibrations.get().values
    return save_calibration(lab.technician, StandardCalibration(standard=standard), Edit({**stated, "values": values}))


def test_a_period_is_given_over_the_api_and_printed(lab):
    run, api = lab.run(), lab.api(lab.technician)
    lab.change(run.instrument, agreed_interval_months=12)
    url = f"/api/v1/runs/{run.pk}/"
    for wrong in (days_ago(0), days_ago(5)):  # After its last day, and before the receipt.
        assert api.patch(url, {"started_on": wrong}).json()["errors"][0]["path"] == "started_on"
    assert api.patch(url, PERIOD).json()["started_on"] == str(days_ago(6))
    assert f'value="{days_ago(6)}"' in lab.browser(lab.technician).get(f"/runs/{run.pk}/edit/").text
    certificate = lab.approve(lab.submit(fresh(run)))
    period = f"{days_ago(6)} to {days_ago(2)}"
    assert period in content.html(certificate.evaluation, certificate)
    assert period in lab.browser(lab.manager).get(certificate.get_absolute_url()).text
    dcc = export.document(certificate).decode()
    assert f"beginPerformanceDate>{days_ago(6)}<" in dcc
    assert f"endPerformanceDate>{days_ago(2)}<" in dcc
    assert certificate.due_on == days_ago(2) + relativedelta(months=12)


@pytest.mark.parametrize(
    ("old_until", "new_from", "code", "words"),
    [
        (4, None, "standard-not-calibrated", str(days_ago(3))),
        (5, 3, "standard-not-calibrated", str(days_ago(4))),
        (7, 4, "standard-not-calibrated", str(days_ago(6))),
        (4, 3, "standard-recalibrated", "All results use its certificate NEW-1"),
    ],
)
def test_a_standard_must_be_valid_throughout(lab, old_until, new_from, code, words):
    reference = lab.standards["reference"]
    lab.change(reference.calibrations.get(), valid_until=days_ago(old_until))
    if new_from:
        recalibrate(lab, reference, days_ago(new_from))
    (finding,) = found(lab.run(changes=PERIOD)).values()
    assert (finding.code, finding.blocks or finding.lacks_reason) == (code, True)
    assert words in finding.message


@pytest.mark.parametrize(("first", "last", "caught"), [(30, 6, True), (5, 4, True), (30, 7, False), (1, 0, False)])
def test_an_impact_analysis_catches_any_day_of_a_run_and_its_amendment_is_corrected(lab, first, last, caught):
    certificate = lab.approve(lab.submitted(changes=PERIOD))
    worse = {"uncertainty": 0.02}
    analysis = impact.start(lab.manager, lab.standards["reference"], days_ago(first), days_ago(last), worse, "Dropped.")
    work()
    assert [each.decision for each in analysis.impacts.all()] == (["conditional-pass"] if caught else [])
    if caught:
        (amendment,) = impact.amend(lab.manager, analysis, [certificate.pk], "A bad standard.")
        assert lab.submit(amendment.run, {"standard-too-coarse": "Known.", "uncertainty-exceeds-limit": "Known."})
        assert fresh(amendment.run).evaluation.result["summary"]["decision"] == "conditional-pass"


@pytest.fixture
def job(lab):
    chamber.equip(lab)
    return Job(lab, day=days_ago(1))


def test_a_file_from_before_the_standards_were_calibrated_is_flagged_and_blocks(job):
    job.upload(logs.export(datetime.date(2025, 3, 4)))
    plan = job.plan()
    assert job.flags(plan) == [["other-day"]] * 3
    job.take(plan)
    job.lab.measure(job.run, chamber.typed(31))
    blocks = found(job.run)
    assert f"dated 2025-03-04, but the run is dated {days_ago(1)}" in blocks["readings-of-other-days"].message
    assert "no valid calibration on 2025-03-04" in blocks["standard-not-calibrated"].message
    with pytest.raises(Refusal, match="mended first"):
        job.lab.submit(job.run, dict.fromkeys(blocks, "Never mind."))


def test_giving_the_run_its_days_mends_the_finding(job):
    job.upload(logs.export(days_ago(4)))
    job.take(job.plan())
    assert list(found(job.run)) == ["readings-of-other-days"]
    runs.update(job.lab.technician, job.run, Edit({"received_on": days_ago(4), "started_on": days_ago(4)}))
    assert found(job.run) == {}


def test_a_log_that_ran_overnight_needs_no_reason_but_valid_standards(job):
    job.upload(table("CH1 [°C]", lambda n: f"20.0{n % 3}", start=f"{days_ago(1)} 23:00"))
    job.take(job.plan())
    (finding,) = found(job.run).values()
    assert (finding.code, finding.blocks, finding.lacks_reason) == ("readings-of-adjacent-day", False, False)
    StandardCalibration.objects.update(valid_until=days_ago(1))
    assert f"on {days_ago(0)}" in found(job.run)["standard-not-calibrated"].message


def test_a_wrong_clock_is_corrected_in_the_open(job):
    key = "f{id}v1".format(**job.upload(logs.export(datetime.date(2000, 1, 1))))
    page, url = job.lab.browser(job.lab.technician), f"/runs/{job.run.pk}/logs/"
    posted = {f"{key}.take": "on", f"{key}.offset": "0", "seen": "any", "action": "clock"}
    assert "Give a date and time" in page.post(url, {**posted, f"{key}.began": "soon"}).text
    days = (days_ago(1) - datetime.date(2000, 1, 1)).days
    assert f'value="{days * 1440 + 30}"' in page.post(url, {**posted, f"{key}.began": f"{days_ago(1)}T08:30"}).text

    plan = job.plan()
    plan["files"][0]["offset_minutes"] = days * 1440
    plan = job.api.post(job.url + "propose/", {name: plan[name] for name in ("files", "channels")}).json()
    assert job.flags(plan) == [[], [], []]
    job.take(plan)
    job.lab.measure(job.run, chamber.typed(31))
    assert job.lab.submit(job.run).status == Run.Status.SUBMITTED
    assert f"Days added to its clock: {days}." in job.lab.browser(job.lab.manager).get(f"/approvals/{job.run.pk}/").text


def test_a_file_without_dates_is_asked_when_it_began(job):
    file = job.upload(table("CH1 [°C]", lambda n: f"20.0{n % 3}", form="%H:%M:%S"))
    assert file["outcome"]["question"]["option"] == "start"
    job.api.post(f"/api/v1/logger-files/{file['id']}/read/", {"answers": {"start": f"{days_ago(1)}T08:00"}})
    work()
    job.take(job.plan())
    assert found(job.run) == {}


@pytest.mark.parametrize(("dated", "first", "last", "caught"), [(2, 9, 3, True), (3, 2, 0, True), (2, 1, 0, False)])
def test_an_impact_analysis_catches_the_other_day_of_an_overnight_log(job, dated, first, last, caught):
    lab = job.lab
    runs.update(lab.technician, job.run, Edit({"received_on": days_ago(4), "calibrated_on": days_ago(dated)}))
    job.upload(logs.export(days_ago(3)))
    plan = job.plan()
    plan["files"][0]["offset_minutes"] = 12 * 60
    job.take(job.api.post(job.url + "propose/", {name: plan[name] for name in ("files", "channels")}).json())
    lab.measure(job.run, chamber.typed(31))
    snapshot = Snapshot(fresh(job.run))
    assert {day for days in snapshot.logged_days for day in days} == {days_ago(3), days_ago(2)}
    lab.certify(snapshot.run)
    standard = snapshot.standards[0][1]
    analysis = impact.start(lab.manager, standard, days_ago(first), days_ago(last), {"uncertainty": 0.3}, "Dropped.")
    work()
    assert analysis.impacts.count() == caught
    for each in analysis.impacts.all():
        if dated == 3:
            assert "Amend it with the right dates" in each.obstacle
        else:
            assert (each.obstacle, any(one["issued"] != one["now"] for one in each.results)) == ("", True)
