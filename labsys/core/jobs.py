"""Queues, claims and sweeps jobs. A handler may be run twice, and must be safe for that."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone, translation
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from labsys.celery import app
from labsys.core.errors import Refusal
from labsys.core.models import Job

logger = logging.getLogger(__name__)

HEARTBEAT = timedelta(seconds=3)
PROGRESS_EVERY = timedelta(seconds=0.2)
LEASE = timedelta(seconds=20)
RING_AGAIN = timedelta(seconds=10)
KEEP_DONE = timedelta(days=7)
MOST_ATTEMPTS = 5
# The key of a job that nobody asked for.
PERIODIC = "periodic"

# A job's row names its handler, and rows outlive releases: the names are fixed, the code may move.
_HANDLERS: dict[str, tuple[str, str]] = {}
_REPEATED: dict[str, tuple[timedelta, Callable[[], bool]]] = {}


def register(name: str, function: str, queue: str) -> None:
    """`function` is a dotted path, imported when first needed. It is called with the job and its arguments."""
    _HANDLERS[name] = (function, queue)


def repeat(name: str, every: timedelta, wanted: Callable[[], bool]) -> None:
    """Has the sweep queue a registered job this often, while it is `wanted`."""
    _REPEATED[name] = (every, wanted)


def enqueue(name: str, key: object, **arguments: Any) -> Job:
    job = Job.objects.create(
        handler=name,
        queue=_HANDLERS[name][1],
        key=f"{name}:{key}",
        arguments=arguments,
        language=translation.get_language() or "en",
    )
    transaction.on_commit(lambda: _ring(job.pk, job.queue))
    return job


def latest(name: str, key: object) -> Job | None:
    return Job.objects.filter(key=f"{name}:{key}").order_by("-pk").first()


def retry(job: Job) -> None:
    failed = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED)
    if failed.update(status=Job.Status.QUEUED, attempts=0, progress=0, error="", touched_at=timezone.now()):
        transaction.on_commit(lambda: _ring(job.pk, job.queue))


def hurry(job: Job) -> None:
    """Someone is waiting for it. Offers it to the workers of long jobs too: whichever comes first takes it."""
    if job.status == Job.Status.QUEUED:
        _ring(job.pk, "long")


def wait_until(finished: Callable[[], object], seconds: float) -> None:
    """Gives a worker a moment, so that a caller who asks right away need not ask twice."""
    if connection.in_atomic_block:  # No worker can see into a transaction and, on SQLite, none can write during one.
        return
    deadline = time.monotonic() + seconds
    while not finished() and time.monotonic() < deadline:
        time.sleep(0.05)


def report_progress(job: Job, fraction: float) -> None:
    now = timezone.now()
    if now - job.touched_at >= PROGRESS_EVERY:
        job.touched_at = now
        _mine(job).update(progress=fraction)


def run(job_id: int) -> None:
    waiting = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED)
    if not waiting.update(status=Job.Status.RUNNING, attempts=F("attempts") + 1, touched_at=timezone.now()):
        return
    job = Job.objects.get(pk=job_id)
    try:
        with _heartbeat(job), translation.override(job.language):
            import_string(_HANDLERS[job.handler][0])(job, **job.arguments)
    except (OperationalError, InterfaceError):
        # The database's trouble, not the job's. The lease runs out, and the sweep starts it again.
        logger.exception("Job %s lost the database", job)
    except Refusal as refusal:
        _end(job, Job.Status.FAILED, refusal.message)
    except Exception as error:
        logger.exception("Job %s failed", job)
        _end(job, Job.Status.FAILED, f"{type(error).__name__}: {error}"[:1000])
    else:
        _end(job, Job.Status.DONE, "")


def sweep() -> None:
    """Finds jobs whose worker died or whose ring was lost, and queues the periodic ones that are due."""
    now = timezone.now()
    for name, (every, wanted) in _REPEATED.items():
        if wanted() and not ((last := latest(name, PERIODIC)) and (last.unfinished or last.created_at > now - every)):
            enqueue(name, PERIODIC)
    _requeue(Job.objects.filter(status=Job.Status.RUNNING, touched_at__lt=now - LEASE))
    unheard = Job.objects.filter(status=Job.Status.QUEUED, touched_at__lt=now - RING_AGAIN)
    for pk, queue in list(unheard.order_by("pk").values_list("pk", "queue")[:200]):
        if not _ring(pk, queue):
            break
        unheard.filter(pk=pk).update(touched_at=now)
    old = Job.objects.filter(status=Job.Status.DONE, touched_at__lt=now - KEEP_DONE)
    if old.exists():
        old.delete()


def recover() -> None:
    """At the embedded server's start: no worker and no ring of an earlier process can have survived."""
    _requeue(Job.objects.filter(status__in=[Job.Status.RUNNING, Job.Status.QUEUED]))


def _requeue(jobs: QuerySet[Job]) -> None:
    if jobs.exists():
        jobs.filter(attempts__gte=MOST_ATTEMPTS).update(
            status=Job.Status.FAILED, error=_("The worker stopped each time that it tried this job.")
        )
        jobs.update(status=Job.Status.QUEUED, touched_at=timezone.now() - 2 * RING_AGAIN)


def _ring(job_id: int, queue: str) -> bool:
    try:
        app.send_task("labsys.run_job", args=[job_id], queue=queue)
    except Exception as error:
        logger.warning("The broker did not take job %s, which waits for the next sweep: %s", job_id, error)
        return False
    return True


def _mine(job: Job) -> QuerySet[Job]:
    # The attempt's number shuts out a worker that was given up for dead and then woke.
    return Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, attempts=job.attempts)


def _end(job: Job, status: str, error: str) -> None:
    _mine(job).update(status=status, error=error.replace("\0", ""), progress=1, touched_at=timezone.now())


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(HEARTBEAT.total_seconds()):
            with suppress(DatabaseError, InterfaceError):
                _mine(job).update(touched_at=timezone.now())
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
