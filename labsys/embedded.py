"""Real Celery workers inside the server's process, for a laboratory without Redis."""

import threading
import time

from labsys.celery import QUEUES, make_app
from labsys.core import jobs
from labsys.core.tasks import Sweeper


def start_workers() -> None:
    """The threads end with the process. A job cut short stays unfinished in the database, and runs at next start."""
    jobs.recover()
    for queue in QUEUES:
        # Celery selects queues by application, so each worker has an application of its own.
        app = make_app(poll_seconds=0.02 if queue == "bench" else 0.1)
        app.loader.import_default_modules()
        worker = app.WorkController(
            hostname=f"{queue}@embedded",
            queues=[queue],
            pool="solo",
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        threading.Thread(target=worker.start, name=f"worker-{queue}", daemon=True).start()
    threading.Thread(target=_keep_sweeping, name="sweeper", daemon=True).start()


def _keep_sweeping() -> None:
    sweeper = Sweeper(make_app(), lazy=True)
    while True:
        time.sleep(sweeper.tick())
