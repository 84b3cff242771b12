"""What Celery's processes do: a worker runs jobs, beat sweeps them, and both show that they are alive."""

import logging
import time
from typing import Any

from celery import beat, bootsteps, shared_task
from django.conf import settings
from django.db import DatabaseError, InterfaceError, close_old_connections

from labsys.core import jobs
from labsys.core.status import heartbeats

logger = logging.getLogger(__name__)


@shared_task(name="labsys.run_job")
def run_job(job_id: int) -> None:
    close_old_connections()  # As before a request: the last job's may have aged or died.
    jobs.run(job_id)


class HeartbeatStep(bootsteps.StartStopStep):
    """Records a worker's heartbeats. As a step of its consumer, it falls silent when the broker is lost."""

    requires = ["celery.worker.consumer.tasks:Tasks"]
    repeating: Any = None

    def start(self, consumer: Any) -> None:
        queues = [queue.name for queue in consumer.task_consumer.queues]
        heartbeats.note(queues)
        self.repeating = consumer.timer.call_repeatedly(heartbeats.EVERY.total_seconds(), heartbeats.note, [queues])

    def stop(self, consumer: Any) -> None:
        if self.repeating:
            self.repeating.cancel()

    shutdown = stop


class Sweeper(beat.Scheduler):
    """Sweeps in beat itself. As a task, the sweep would need the very broker and workers whose losses it mends."""

    next_heartbeat = 0.0

    def tick(self, *arguments: Any, **options: Any) -> float:
        """Sweeps once, and returns the seconds until the next sweep."""
        try:
            close_old_connections()
            jobs.sweep()
        except (DatabaseError, InterfaceError) as error:
            logger.warning("The sweep lost the database: %s", error)
        except Exception:
            logger.exception("Could not sweep the jobs")
        else:
            if time.monotonic() >= self.next_heartbeat:
                self.next_heartbeat = time.monotonic() + heartbeats.EVERY.total_seconds()
                heartbeats.note([heartbeats.BEAT])
        return float(settings.SWEEP_SECONDS)
