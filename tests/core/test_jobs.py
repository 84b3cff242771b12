import errno
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from labsys.core import jobs
from labsys.core.models import Job

pytestmark = pytest.mark.usefixtures("still_clock")

done = []


def handler(job, outcome):
    done.append(job.pk)
    if outcome != "well":
        raise {"badly": ValueError("no luck"), "offline": OperationalError("gone")}[outcome]


@pytest.fixture
def dispatched(db, monkeypatch):
    done.clear()
    sent = []
    monkeypatch.setitem(jobs._HANDLERS, "test", (f"{__name__}.handler", "long"))
    monkeypatch.setattr(jobs.app, "send_task", lambda name, args, queue: sent.append((*args, queue)))
    return sent


def age(job, seconds, **changes):
    Job.objects.filter(pk=job.pk).update(touched_at=timezone.now() - timedelta(seconds=seconds), **changes)


def status(job):
    return Job.objects.get(pk=job.pk).status


def test_a_job_is_dispatched_only_after_the_commit(dispatched, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        job = jobs.enqueue("test", 1, outcome="well")
        assert dispatched == []
    assert dispatched == [(job.pk, "long")]


def writes_too_much(job, where):
    if where == "file":
        raise OSError(errno.ENOSPC, "No space left on device")
    with closing(sqlite3.connect(":memory:")) as database:
        try:
            database.executescript("PRAGMA max_page_count = 1; CREATE TABLE t (a)")
        except sqlite3.OperationalError as error:
            raise OperationalError(*error.args) from error


@pytest.mark.parametrize("where", ["file", "database"])
def test_a_job_that_finds_the_disk_full_is_tried_again_and_then_says_so(dispatched, monkeypatch, where):
    monkeypatch.setitem(jobs._HANDLERS, "test", (f"{__name__}.writes_too_much", "long"))
    job = jobs.enqueue("test", 1, where=where)
    for _attempt in range(jobs.MAX_ATTEMPTS):
        assert status(job) == "queued"
        jobs.run(job.pk)
        age(job, 1000)
        jobs.sweep()
    job.refresh_from_db()
    assert job.status == "failed" and job.error.startswith("The server's disk is full.")


def test_a_job_delivered_twice_runs_once(dispatched):
    job = jobs.enqueue("test", 1, outcome="well")
    jobs.run(job.pk)
    jobs.run(job.pk)
    assert (done, status(job)) == ([job.pk], "done")


def test_a_failed_job_says_why_and_can_be_tried_again(dispatched):
    job = jobs.enqueue("test", 1, outcome="badly")
    jobs.run(job.pk)
    assert jobs.latest("test", 1).error == "ValueError: no luck"
    jobs.retry(job)
    assert status(job) == "queued"


def test_the_sweep_restarts_a_job_whose_worker_died_but_not_a_live_one(dispatched):
    dead, alive, hopeless = (jobs.enqueue("test", n, outcome="well") for n in range(3))
    age(dead, 60, status="running", attempts=1)
    age(alive, 5, status="running", attempts=1)
    age(hopeless, 60, status="running", attempts=jobs.MAX_ATTEMPTS)
    jobs.sweep()
    assert [status(job) for job in (dead, alive, hopeless)] == ["queued", "running", "failed"]
    assert dispatched == [(dead.pk, "long")]


def test_losing_the_database_does_not_fail_the_job(dispatched):
    job = jobs.enqueue("test", 1, outcome="offline")
    jobs.run(job.pk)
    age(job, 60)
    jobs.sweep()
    assert status(job) == "queued"


def test_a_broker_that_is_down_loses_no_job(dispatched, monkeypatch, django_capture_on_commit_callbacks):
    with monkeypatch.context() as broken, django_capture_on_commit_callbacks(execute=True):
        broken.setattr(jobs.app, "send_task", lambda *args, **options: 1 / 0)
        job = jobs.enqueue("test", 1, outcome="well")
    assert dispatched == []
    age(job, 60)
    jobs.sweep()
    assert dispatched == [(job.pk, "long")]
