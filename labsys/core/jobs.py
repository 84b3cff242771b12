"""Queues, claims and sweeps jobs. A handler may be run twice, and must be safe for that."""

import logging
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any, TypeVar

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import Exists, Model, OuterRef, QuerySet
from django.utils import timezone, translation
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from labsys.celery import app
from labsys.core.db import disk
from labsys.core.db.locks import advisory_lock
from labsys.core.errors import Refusal
from labsys.core.models import Job, User
from labsys.core.models.jobs import PERIODIC
from labsys.core.rights import Right, require

logger = logging.getLogger(__name__)

PROGRESS_EVERY = timedelta(seconds=0.2)
LEASE = timedelta(seconds=settings.LEASE_SECONDS)
HEARTBEAT = LEASE / 6
DISPATCH_AGAIN = timedelta(seconds=2 * settings.SWEEP_SECONDS)
MAX_DISPATCHES = 100
KEEP_DONE = timedelta(days=7)
MAX_ATTEMPTS = 5
UNFINISHED = (Job.Status.QUEUED, Job.Status.RUNNING)
UNSUCCESSFUL = (Job.Status.FAILED, Job.Status.CANCELLED)

# A job's row names its handler, and rows outlive releases: the names are fixed, the code may move.
_HANDLERS: dict[str, tuple[str, str]] = {}
_REPEATED: dict[str, tuple[timedelta, Callable[[], bool]]] = {}


class Cancelled(Exception):
    """Raised in a handler that reports its progress after its job was cancelled."""


class Ended(Refusal):
    """It is too late to cancel the job."""


def register(name: str, function: str, queue: str) -> None:
    """Registers a job's handler: a dotted path, imported when first needed and called with the job and arguments."""
    _HANDLERS[name] = (function, queue)


def repeat(name: str, every: timedelta, wanted: Callable[[], bool]) -> None:
    """Has the sweep queue a registered job this often, while it is `wanted`."""
    _REPEATED[name] = (every, wanted)


def enqueue(name: str, key: object, *, queue: str = "", **arguments: Any) -> Job:
    """Stores a job, and dispatches it after the commit. `queue` overrides the handler's own."""
    job = Job.objects.create(
        handler=name,
        queue=queue or _HANDLERS[name][1],
        key=f"{name}:{key}",
        arguments=arguments,
        language=translation.get_language() or "en",
    )
    transaction.on_commit(lambda: _dispatch(job.pk, job.queue))
    return job


def latest(name: str, key: object) -> Job | None:
    return Job.objects.filter(key=f"{name}:{key}").order_by("-pk").first()


def failures() -> QuerySet[Job]:
    """Returns the failed jobs that no later one has replaced."""
    return _unreplaced().filter(status=Job.Status.FAILED)


def retry(job: Job) -> bool:
    """Queues a failed or cancelled job again, and returns whether it was one."""
    failed, now = Job.objects.filter(pk=job.pk, status__in=UNSUCCESSFUL), timezone.now()
    afresh = {"attempts": 0, "progress": 0, "error": "", "cancelled_by": "", "queued_at": now, "touched_at": now}
    if not failed.update(status=Job.Status.QUEUED, **afresh):
        return False
    transaction.on_commit(lambda: _dispatch(job.pk, job.queue))
    return True


def cancel(job: Job, actor: User) -> None:
    """Cancels a waiting job at once, and a running one when it next reports progress, unless it is done first."""
    require(actor, Right.EVALUATE)
    if job.unfinished and not job.cancellable:
        message = _("Only simulations, imports and analyses can be cancelled. A PDF or a message is always finished.")
        raise Refusal("not-cancellable", message)
    with transaction.atomic():
        this = Job.objects.filter(pk=job.pk)
        this.filter(status__in=UNFINISHED, cancelled_by="").update(cancelled_by=str(actor)[:200])
        _end_cancelled(this.filter(status=Job.Status.QUEUED))
        if this.filter(status__in=[Job.Status.DONE, Job.Status.FAILED]).exists():
            raise Ended("job-ended", _("This job has ended already."))


def hurry(job: Job) -> None:
    """Offers a job that someone waits for to the workers of long jobs too: whichever comes first takes it."""
    if job.status == Job.Status.QUEUED:
        _dispatch(job.pk, "long")


def wait_until(finished: Callable[[], object], seconds: float) -> None:
    """Gives a worker a moment, so that a caller who asks right away need not ask twice."""
    if connection.in_atomic_block:  # No worker can see into a transaction and, on SQLite, none can write during one.
        return
    started = time.monotonic()
    while not finished() and (waited := time.monotonic() - started) < seconds:
        time.sleep(min(0.05, 0.01 + waited / 8))


def report_progress(job: Job, fraction: float) -> None:
    """Notes a job's progress. It raises `Cancelled` if the job is to stop, so call it only where that may fail."""
    now = timezone.now()
    if now - job.touched_at >= PROGRESS_EVERY:
        job.touched_at = now
        if not _mine(job).filter(cancelled_by="").update(progress=fraction) and _mine(job).exists():
            raise Cancelled


def run(job_id: int) -> None:
    if (job := _claim(job_id)) is None:
        return
    try:
        with _heartbeat(job), translation.override(job.language):
            import_string(_HANDLERS[job.handler][0])(job, **job.arguments)
    except Cancelled:
        _end_cancelled(_mine(job))
    except Refusal as refusal:
        _end(job, Job.Status.FAILED, refusal.message)
    except Exception as error:
        _after_error(job, error)
    else:
        _end(job, Job.Status.DONE, "")


def sweep() -> None:
    """Finds jobs whose worker died or whose dispatch was lost, and queues the periodic ones that are due."""
    now = timezone.now()
    _requeue(Job.objects.filter(status=Job.Status.RUNNING, touched_at__lt=now - LEASE))
    _dispatch_again(Job.objects.filter(status=Job.Status.QUEUED, touched_at__lt=now - DISPATCH_AGAIN))
    for name, (every, wanted) in _REPEATED.items():
        if wanted() and not ((last := latest(name, PERIODIC)) and (last.unfinished or last.created_at > now - every)):
            enqueue(name, PERIODIC)
    ended = Job.objects.filter(status__in=[Job.Status.DONE, *UNSUCCESSFUL], touched_at__lt=now - KEEP_DONE)
    # Only its job tells why a record has no outcome.
    if (old := ended.exclude(pk__in=_unreplaced().filter(status__in=UNSUCCESSFUL))).exists():
        old.delete()


def recover() -> None:
    """Requeues unfinished jobs at the embedded server's start: no earlier worker or dispatch can have survived."""
    _requeue(Job.objects.filter(status__in=UNFINISHED))


def _unreplaced() -> QuerySet[Job]:
    return Job.objects.filter(~Exists(Job.objects.filter(key=OuterRef("key"), pk__gt=OuterRef("pk"))))


def _claim(job_id: int) -> Job | None:
    waiting = Job.objects.filter(pk=job_id, status=Job.Status.QUEUED)
    if (job := waiting.first()) is None:
        return None
    # Nothing is read after the claim: by then, the row may be a later attempt's.
    unclaimed = waiting.filter(attempts=job.attempts)
    job.status, job.attempts, job.touched_at = Job.Status.RUNNING, job.attempts + 1, timezone.now()
    job.worker = f"{socket.gethostname()[:100]}:{os.getpid()}"
    claimed = unclaimed.update(status=job.status, attempts=job.attempts, touched_at=job.touched_at, worker=job.worker)
    return job if claimed else None


def _after_error(job: Job, error: Exception) -> None:
    """Fails the job, unless the error is an outage: then the lease runs out, and the sweep starts it again."""
    if disk.is_full(error):
        logger.error("Job %s found the disk full: %s", job, error)
        if job.attempts >= MAX_ATTEMPTS:
            with translation.override(job.language), disk.suppress_if_full():
                why = _("The server's disk is full. Tell the operator, and try again when there is room.")
                _end(job, Job.Status.FAILED, why)
    elif isinstance(error, OperationalError | InterfaceError):
        logger.error("Job %s lost the database", job, exc_info=error)
    else:
        logger.error("Job %s failed", job, exc_info=error)
        _end(job, Job.Status.FAILED, f"{type(error).__name__}: {error}"[:1000])


def _dispatch_again(unheard: QuerySet[Job]) -> None:
    """Dispatches waiting jobs again, queue by queue, so that the backlog of one cannot hide a job of another."""
    for queue in set(unheard.values_list("queue", flat=True)):
        first = list(unheard.filter(queue=queue).order_by("pk").values_list("pk", flat=True)[:MAX_DISPATCHES])
        if not all(_dispatch(pk, queue) for pk in first):
            return
        unheard.filter(pk__in=first).update(touched_at=timezone.now())


def _requeue(jobs: QuerySet[Job]) -> None:
    if jobs.exists():
        _end_cancelled(jobs)
        jobs.filter(attempts__gte=MAX_ATTEMPTS).update(
            status=Job.Status.FAILED, error=_("The worker stopped each time that it tried this job.")
        )
        now = timezone.now()
        jobs.update(status=Job.Status.QUEUED, progress=0, queued_at=now, touched_at=now - 2 * DISPATCH_AGAIN)


def _dispatch(job_id: int, queue: str) -> bool:
    try:
        app.send_task("labsys.run_job", args=[job_id], queue=queue)
    except Exception as error:
        logger.warning("The broker did not take job %s, which waits for the next sweep: %s", job_id, error)
        return False
    return True


def _mine(job: Job) -> QuerySet[Job]:
    # The attempt's number shuts out a worker that was given up for dead and then woke.
    return Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, attempts=job.attempts, worker=job.worker)


def _end(job: Job, status: str, error: str) -> None:
    _mine(job).update(status=status, error=error.replace("\0", ""), progress=1, touched_at=timezone.now())


def _end_cancelled(jobs: QuerySet[Job]) -> None:
    """Ends those of these that were asked to stop."""
    for job in jobs.exclude(cancelled_by=""):
        with translation.override(job.language):
            why = _("Cancelled by %(who)s.") % {"who": job.cancelled_by}
        jobs.filter(pk=job.pk).update(status=Job.Status.CANCELLED, error=why, touched_at=timezone.now())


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


M = TypeVar("M", bound=Model)


@transaction.atomic
def start_once(handler: str, argument: str, model: type[M], alike: Mapping[str, Any], **rest: Any) -> M:
    """Creates a record and queues its job. While that is unfinished, a second click with `alike` gets the same.

    The handler is given the record's id as `argument`.
    """
    advisory_lock(f"start {handler}")
    last = model._default_manager.filter(**alike).order_by("-pk").first()
    if last and (job := latest(handler, last.pk)) and job.unfinished:
        return last
    record = model._default_manager.create(**alike, **rest)
    enqueue(handler, record.pk, **{argument: record.pk})
    return record
