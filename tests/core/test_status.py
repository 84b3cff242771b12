from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from calibrations.runs import evaluations, previews
from calibrations.runs.snapshot import Snapshot
from labsys.celery import QUEUES
from labsys.core import jobs
from labsys.core.models import Heartbeat, Job
from labsys.core.status import report
from tests.support.lab import work

pytestmark = pytest.mark.usefixtures("still_clock")


def ago(seconds):
    return timezone.now() - timedelta(seconds=seconds)


def job(status, seconds, queue="long", **more):
    times = {"queued_at": ago(seconds), "touched_at": ago(seconds)}
    return Job.objects.create(**{"handler": "evaluation", "queue": queue, "status": status, **times, **more})


@pytest.fixture
def attended(db):
    Heartbeat.objects.bulk_create(Heartbeat(duty=duty, host="here", seen_at=ago(1)) for duty in (*QUEUES, "beat"))


@pytest.mark.parametrize(
    ("found", "state"),
    [
        ([], "idle"),
        ([("queued", 30)], "busy"),
        ([("queued", 90)], "stalled"),
        ([("queued", 9000), ("running", 2)], "busy"),
        ([("queued", 9000), ("done", 30)], "busy"),
        ([("queued", 9000), ("done", 90)], "stalled"),
        ([("queued", 9000), ("running", 2, "bench")], "stalled"),
        ([("running", 90)], "stalled"),
    ],
)
def test_a_queue_is_stalled_only_when_nothing_in_it_moves(attended, found, state):
    for each in found:
        job(*each)
    assert {queue.name: queue.state for queue in report.make().queues}["long"] == state
    plain, strict = Client().get("/healthz"), Client().get("/healthz?strict")
    expected = (200, 503, ["long"]) if state == "stalled" else (200, 200, [])
    assert (plain.status_code, strict.status_code, plain.json()["stalled"]) == expected


def test_the_page_and_the_api_show_a_stall_and_who_is_silent(lab, attended):
    job("queued", 90)
    Heartbeat.objects.filter(duty__in=["beat", "bench"]).update(seen_at=ago(90))
    page = lab.browser(lab.technician).get("/status/").text
    assert [page.count(f">{word}<") for word in ("Stalled", "No worker", "Silent", "Ready")] == [1, 1, 1, 2]
    found = lab.api(lab.erp).get("/api/v1/status/").json()
    assert found["health"] == "stalled"
    assert [each["state"] for each in found["queues"]] == ["unattended", "idle", "stalled", "idle"]


def test_every_kind_of_failed_job_says_why_and_can_be_tried_again(lab, monkeypatch):
    failed = [jobs.enqueue(name, 1) for name in jobs._HANDLERS]
    monkeypatch.setattr(jobs, "import_string", lambda path: lambda job: {}[f"no luck in {job.handler}"])
    work()
    browser, api = lab.browser(lab.technician), lab.api(lab.erp)
    page = browser.get("/status/").text
    for each in failed:
        assert f"no luck in {each.handler}" in page
        assert f"/jobs/{each.pk}/retry/" in page
    assert api.post(f"/api/v1/jobs/{failed[0].pk}/retry/").json()["status"] == "queued"
    assert api.post(f"/api/v1/jobs/{failed[0].pk}/retry/").json()["code"] == "not-failed"
    for each in failed[1:]:
        browser.post(f"/jobs/{each.pk}/retry/")
    assert set(Job.objects.values_list("status", flat=True)) == {"queued"}


def test_a_failed_simulation_is_tried_again_in_its_place(lab):
    worksheet = Snapshot(lab.run()).worksheets["worksheet"]
    made = evaluations.create(lab.technician, {**worksheet, "monte_carlo": {"trials": 10_000, "seed": 1, "point": 0}})
    Job.objects.filter(handler="evaluation").update(status="failed", error="no luck")
    browser = lab.browser(lab.technician)
    retry = f"/jobs/{evaluations.job_of(made).pk}/retry/?next={reverse('simulation', args=[made.pk])}"
    page = browser.get(retry.partition("=")[2]).text
    assert "no luck" in page
    assert retry in page
    assert "<progress" in browser.post(retry, follow=True).text


def test_a_failure_is_kept_until_a_later_job_replaces_it(db):
    _replaced, standing = (job("failed", 30 * 86400, key="evaluation:1") for _each in range(2))
    jobs.sweep()
    assert list(jobs.failures()) == list(Job.objects.all()) == [standing]


def test_the_backlog_of_one_queue_hides_no_lost_job_of_another(db, monkeypatch):
    dispatched = []
    monkeypatch.setattr(jobs, "MAX_DISPATCHES", 2)
    monkeypatch.setattr(jobs.app, "send_task", lambda name, args, queue: dispatched.append(queue))
    for queue in ["long"] * 3 + ["bench"]:
        job("queued", 90, queue)
    jobs.sweep()
    assert sorted(dispatched) == ["bench", "long", "long"]


def test_a_run_that_needs_a_simulation_is_never_evaluated_in_the_bench_s_queue(lab, monkeypatch):
    run = lab.run()
    earlier = previews.request(Snapshot(run)).job
    usual = Snapshot.worksheet_of
    simulated = {"coverage": {"method": "monte-carlo"}}
    monkeypatch.setattr(Snapshot, "worksheet_of", lambda *arguments: usual(*arguments) | simulated)
    jobs.run(earlier.pk)
    live = previews.request(Snapshot(run))
    assert (earlier.queue, live.preview, live.job.queue) == ("bench", None, "long")
