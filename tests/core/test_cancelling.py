from datetime import timedelta

import pytest
from django.apps import apps
from django.utils import timezone

from calibrations.runs import evaluations
from certificates.documents import services as documents
from labsys.core import jobs
from labsys.core.models import Job, User
from tests.limits.inputs import model
from tests.support.lab import fresh, work

steps = []


def handler(job, reports):
    jobs.cancel(fresh(job), User.objects.get(username="manager"))
    steps.append(fresh(job).status)
    if reports:
        job.touched_at -= jobs.PROGRESS_EVERY
        jobs.report_progress(job, 0.5)
    steps.append("finished")


@pytest.fixture
def simulation(lab):
    return evaluations.create(lab.technician, model("x0", monte_carlo={"trials": 1000, "point": 0}))


def test_a_waiting_job_is_cancelled_over_the_api_and_can_be_tried_again(lab, simulation):
    api, url = lab.api(lab.erp), f"/api/v1/evaluations/{simulation.pk}/"
    job = f"/api/v1/jobs/{api.get(url).json()['job']}/"
    assert api.get(job).json()["cancellable"]
    for _twice in range(2):
        answer = api.post(f"{job}cancel/")
        assert (answer.status_code, answer.json()["status"]) == (202, "cancelled")
    jobs.run(answer.json()["id"])
    ended = api.get(url).json()
    assert (ended["status"], ended["error"], ended["result"]) == ("failed", f"Cancelled by {lab.erp}.", None)
    assert api.get("/api/v1/status/").json()["failed_jobs"] == 0
    assert api.post(f"{job}retry/").json()["cancelled_by"] == ""
    work()
    assert (api.get(url).json()["status"], api.get(url).json()["job"]) == ("done", None)
    assert api.post(f"{job}cancel/").json()["code"] == "job-ended"


def test_the_status_page_and_the_simulation_offer_to_cancel(lab, simulation):
    cancel, page = f"/jobs/{evaluations.job_of(simulation).pk}/cancel/", lab.browser(lab.technician)
    assert cancel in page.get("/status/").text and cancel in page.get(f"/simulations/{simulation.pk}/").text
    assert cancel not in lab.browser(lab.person("reader", "auditor")).get("/status/").text
    assert cancel not in page.post(cancel, follow=True).text
    shown = page.get(f"/simulations/{simulation.pk}/?progress").text
    assert f"Cancelled by {lab.technician}." in shown and "Try again" in shown and "failed" not in shown


@pytest.mark.parametrize(
    ("reports", "status", "done"), [(True, "cancelled", ["running"]), (False, "done", ["running", "finished"])]
)
def test_a_running_job_is_cancelled_only_if_it_really_stopped(lab, monkeypatch, reports, status, done):
    steps.clear()
    monkeypatch.setitem(jobs._HANDLERS, "test", (f"{__name__}.handler", "long"))
    job = jobs.enqueue("test", 1, reports=reports)
    work()
    assert (fresh(job).status, steps) == (status, done)


def test_a_cancelled_job_is_neither_restarted_after_a_crash_nor_forgotten(lab, simulation):
    job, long_ago = evaluations.job_of(simulation), timezone.now() - timedelta(days=30)
    Job.objects.filter(pk=job.pk).update(status="running", touched_at=long_ago)
    jobs.cancel(fresh(job), lab.manager)
    jobs.sweep()
    assert fresh(job).status == "cancelled"
    Job.objects.filter(pk=job.pk).update(touched_at=long_ago)
    jobs.sweep()
    assert evaluations.job_of(simulation).failed


def test_a_certificates_pdf_and_housekeeping_cannot_be_cancelled(lab, untypeset):
    certificate = lab.approve(lab.submitted())
    for job in (documents.job_of(certificate), jobs.enqueue("forget-answers", jobs.PERIODIC)):
        assert lab.api(lab.manager).post(f"/api/v1/jobs/{job.pk}/cancel/").json()["code"] == "not-cancellable"
        assert lab.browser(lab.manager).post(f"/jobs/{job.pk}/cancel/").status_code == 409
    assert certificate.number.encode() in documents.certificate_file(certificate)


@pytest.mark.parametrize(
    ("path", "field"), [("rechecks", "status"), ("validations", "status"), ("register-checks", "job_status")]
)
def test_the_record_of_a_cancelled_job_has_failed_and_another_can_be_started(lab, path, field):
    api = lab.api(lab.manager)
    first = api.post(f"/api/v1/{path}/", {}).json()["id"]
    jobs.cancel(Job.objects.latest("pk"), lab.manager)
    assert api.get(f"/api/v1/{path}/{first}/").json()[field] == "failed"
    assert api.post(f"/api/v1/{path}/", {}).json()["id"] != first


@pytest.mark.parametrize(
    ("path", "record"), [("rechecks", "traceability.Recheck"), ("validations", "quality.Validation")]
)
def test_a_record_s_own_page_offers_to_cancel_its_job(lab, path, record):
    made, page = lab.api(lab.manager).post(f"/api/v1/{path}/", {}).json(), lab.browser(lab.manager)
    url = apps.get_model(record).objects.get(pk=made["id"]).get_absolute_url()
    cancel = f"/jobs/{Job.objects.latest('pk').pk}/cancel/"
    assert cancel in page.get(url).text
    page.post(cancel)
    assert cancel not in (shown := page.get(url).text) and "Cancelled by" in shown
