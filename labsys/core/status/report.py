"""The state of the queues, read from the database alone, so that it can be had while the broker is down."""

import datetime
from dataclasses import dataclass

from django.conf import settings
from django.db.models import Count, Min, Q, TextChoices
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from labsys.celery import QUEUES
from labsys.core import jobs
from labsys.core.models import Heartbeat, Job
from labsys.core.status.heartbeats import BEAT


class QueueState(TextChoices):
    IDLE = "idle", pgettext_lazy("queue", "Ready")
    BUSY = "busy", pgettext_lazy("queue", "Busy")
    UNATTENDED = "unattended", _("No worker")
    STALLED = "stalled", pgettext_lazy("queue", "Stalled")


class Health(TextChoices):
    OK = "ok", _("All queues are being served.")
    UNATTENDED = "unattended", _("A worker or the scheduler has gone silent. Tell whoever runs the server.")
    STALLED = "stalled", _("Jobs are waiting, and no worker takes them. None is lost. Tell whoever runs the server.")


@dataclass(frozen=True)
class Queue:
    name: str
    state: QueueState
    waiting: int
    running: int
    oldest_waiting_since: datetime.datetime | None
    worker_seen_at: datetime.datetime | None
    worker_host: str


@dataclass(frozen=True)
class Report:
    queues: list[Queue]
    beat_seen_at: datetime.datetime | None
    beat_silent: bool

    def named(self, state: QueueState) -> list[str]:
        return [queue.name for queue in self.queues if queue.state == state]

    @property
    def silent(self) -> list[str]:
        return self.named(QueueState.UNATTENDED) + ([BEAT] if self.beat_silent else [])

    @property
    def status(self) -> Health:
        if self.named(QueueState.STALLED):
            return Health.STALLED
        return Health.UNATTENDED if self.silent else Health.OK

    @property
    def failed_jobs(self) -> int:
        return jobs.failures().count()


def make() -> Report:
    now = timezone.now()
    lately = now - datetime.timedelta(seconds=settings.STALLED_SECONDS)
    heartbeats = Heartbeat.objects.in_bulk(field_name="duty")
    beat = heartbeats[BEAT].seen_at if BEAT in heartbeats else None
    queues = [_queue(name, heartbeats.get(name), now, lately) for name in QUEUES]
    return Report(queues, beat, beat_silent=beat is None or beat < lately)


def _queue(name: str, heartbeat: Heartbeat | None, now: datetime.datetime, lately: datetime.datetime) -> Queue:
    """Judges a queue. Whatever its backlog, it has not stalled while one of its jobs is running or has just ended."""
    alive = Q(status=Job.Status.RUNNING, touched_at__gte=now - jobs.LEASE)
    found = Job.objects.filter(queue=name, status__in=jobs.UNFINISHED).aggregate(
        running=Count("pk", filter=alive), waiting=Count("pk", filter=~alive), since=Min("queued_at", filter=~alive)
    )
    worked_on = [Job.Status.RUNNING, Job.Status.DONE, Job.Status.FAILED]
    moving = found["running"] or Job.objects.filter(queue=name, status__in=worked_on, touched_at__gte=lately).exists()
    if found["waiting"] and found["since"] < lately and not moving:
        state = QueueState.STALLED
    elif not found["running"] and (heartbeat is None or heartbeat.seen_at < lately):
        state = QueueState.UNATTENDED
    else:
        state = QueueState.BUSY if found["running"] or found["waiting"] else QueueState.IDLE
    seen_at, host = (heartbeat.seen_at, heartbeat.host) if heartbeat else (None, "")
    return Queue(name, state, found["waiting"], found["running"], found["since"], seen_at, host)
