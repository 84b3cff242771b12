"""Keeps the bench's live result in step with the run's records."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from calibrations.runs.evaluations import work_out
from calibrations.runs.models.evaluations import Preview
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys import metrology
from labsys.core import jobs, records
from labsys.core.models import Job

WAIT_SECONDS = 10
# A page sends nothing while it waits for news, so the next reading may be held up by this much.
MOMENT_SECONDS = 0.4
# A second or two of work.
MAX_BENCH_OPERATIONS = 2_000_000_000


@dataclass(frozen=True)
class Live:
    """The bench's live result. While there is a `job`, `preview` is of earlier readings."""

    preview: Preview | None
    job: Job | None

    @property
    def status(self) -> str:
        if self.job is None:
            return "done"
        return "failed" if self.job.failed else "pending"

    @property
    def current(self) -> Preview | None:
        return None if self.job else self.preview


def request(snapshot: Snapshot) -> Live:
    """Queues a job unless the result is current or on its way. So an edit of a standard is noticed at next look."""
    return _look(snapshot, Preview.objects.all())


def keep_up(snapshot: Snapshot) -> Live:
    """Does what `request` does, but loads only the preview's digest: its figures can be megabytes."""
    return _look(snapshot, Preview.objects.only("digest"))


def _look(snapshot: Snapshot, previews: QuerySet[Preview]) -> Live:
    key = f"{snapshot.run.pk}:{snapshot.digest}"
    # The job is read first: were it read second, one that ended in between would be queued again.
    job = jobs.latest("preview", key)
    preview = previews.filter(run=snapshot.run).first()
    if preview and preview.digest == snapshot.digest:
        return Live(preview, None)
    if job is None or job.status == Job.Status.DONE:
        job = jobs.enqueue("preview", key, queue=_queue_for(snapshot), run_id=snapshot.run.pk)
    return Live(preview, job)


def wait_for(run: Run, seconds: float = WAIT_SECONDS) -> None:
    """Waits for the preview. Call it outside a transaction: the worker sees a job only once it is committed."""
    jobs.wait_until(lambda: keep_up(Snapshot(Run.objects.get(pk=run.pk))).status != "pending", seconds)


def wait_briefly(run_id: int) -> None:
    """Waits a moment for running jobs, by small queries that take nothing from the worker."""
    unfinished = Job.objects.filter(status__in=[Job.Status.QUEUED, Job.Status.RUNNING], queue="bench")
    jobs.wait_until(lambda: not unfinished.filter(key__startswith=f"preview:{run_id}:").exists(), MOMENT_SECONDS)


def compute(job: Job | None, run_id: int) -> None:
    """Evaluates the run as it is now, so of many jobs queued by quick typing only the first has work to do."""
    snapshot = Snapshot(Run.objects.select_related("instrument", "revision__procedure").get(pk=run_id))
    if Preview.objects.filter(run=run_id, digest=snapshot.digest).exists():
        return
    if job and job.queue != _queue_for(snapshot):  # Its method changed meanwhile. The next look queues it rightly.
        return
    preview = Preview(run_id=run_id, digest=snapshot.digest, **snapshot.worksheets)
    work_out(preview, partial(jobs.report_progress, job) if job and job.cancellable else None)
    with transaction.atomic():
        records.lock(snapshot.run)
        preview.save()


def _queue_for(snapshot: Snapshot) -> str:
    """Picks the queue, so that no simulation or costly model keeps every other bench waiting."""
    coverage = snapshot.worksheets["worksheet"].get("coverage") or {}
    if coverage.get("method") == "monte-carlo":
        return "long"
    operations = sum(_operations(snapshot.worksheets[name]) for name in ("worksheet", "as_found_worksheet"))
    return "long" if operations > MAX_BENCH_OPERATIONS else "bench"


def _operations(worksheet: dict[str, Any] | None) -> int:
    """Estimates a worksheet's cost. Only the kind `budget` can be costly, and a refusal costs nothing."""
    if not worksheet or worksheet["procedure"] != "budget":
        return 0
    try:
        return metrology.check_cost(metrology.parse(worksheet)).operations
    except metrology.WorksheetError:
        return 0
