"""Real Celery workers inside the server's process, for a laboratory without Redis."""

import threading
import time
from contextlib import suppress
from importlib import import_module

from django.db import DatabaseError, connection

from calibrations.runs.models.runs import Run
from certificates.rendering import pdf
from labsys.celery import QUEUES, make_app
from labsys.core import jobs
from labsys.core.tasks import Sweeper

LOOK_EVERY_SECONDS = 5


def start_workers() -> None:
    """Starts the workers' threads. Call it once the routes are loaded, so that no threads race to import them.

    The threads end with the process. A job cut short stays unfinished in the database, and runs at next start.
    """
    jobs.recover()
    for queue in QUEUES:
        # Celery selects queues by application, so each worker has an application of its own.
        app = make_app(poll_seconds=0.02 if queue in ("bench", "documents") else 0.1)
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
    threading.Thread(target=_prepare_for_approval, name="warm-up", daemon=True).start()


def _prepare_for_approval() -> None:
    """Loads what a certificate needs once a run waits for one. At the start, it would hold up the first pages."""
    waiting = False
    while not waiting:
        time.sleep(LOOK_EVERY_SECONDS)
        with suppress(DatabaseError):
            waiting = Run.objects.filter(status=Run.Status.SUBMITTED).exists()
        connection.close()
    with suppress(OSError):  # Pango is missing. The start has said so, and so will each certificate's job.
        pdf.warm_up()
    import_module("certificates.proof.seal")


def _keep_sweeping() -> None:
    sweeper = Sweeper(make_app(), lazy=True)
    while True:
        time.sleep(sweeper.tick())
