"""The Celery application: `celery -A labsys worker` and `celery -A labsys beat`."""

import os

from celery import Celery
from kombu import Queue

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsys.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # Each worker would run Django's system checks anew.

# Each has its own workers, so that no PDF, long job or silent receiver of a message ever delays the bench.
QUEUES = ("bench", "documents", "long", "outbound")
# A broker that is down or hangs must not hold a request up: the sweep dispatches the job again.
REDIS_OPTIONS = {"socket_connect_timeout": 1, "socket_timeout": 3, "socket_keepalive": True, "max_retries": 0}


def make_app(poll_seconds: float = 0.1) -> Celery:
    redis_url = os.environ.get("REDIS_URL")
    made = Celery("labsys", set_as_current=False, include=["labsys.core.tasks"])
    made.conf.update(
        broker_url=redis_url or "memory://localhost/",
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_queues=[Queue(name, routing_key=name) for name in QUEUES],
        task_default_queue=QUEUES[0],
        task_ignore_result=True,
        task_publish_retry=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_prefetch_multiplier=1 if redis_url else 0,
        broker_transport_options=REDIS_OPTIONS if redis_url else {"polling_interval": poll_seconds},
        # Else Celery closes the database connection after every job, whatever CONN_MAX_AGE says.
        CELERY_DB_REUSE_MAX=1000,
        beat_scheduler="labsys.core.tasks:Sweeper",
    )
    made.steps["consumer"].add("labsys.core.tasks:HeartbeatStep")
    return made


app = make_app()
