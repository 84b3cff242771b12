"""Each worker, and beat, says now and then that it is there."""

import logging
import socket
from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection
from django.utils import timezone

from labsys.core.models import Heartbeat

logger = logging.getLogger(__name__)

BEAT = "beat"
# Several may be missed before a process counts as silent.
EVERY = timedelta(seconds=min(10, settings.STALLED_SECONDS / 4))


def note(duties: Iterable[str]) -> None:
    """Records a heartbeat for each duty: a queue's name, or `BEAT`. The file is for a container's health check."""
    heartbeats = [Heartbeat(duty=duty, host=socket.gethostname()[:100], seen_at=timezone.now()) for duty in duties]
    try:
        Heartbeat.objects.bulk_create(
            heartbeats, update_conflicts=True, unique_fields=["duty"], update_fields=["host", "seen_at"]
        )
        if settings.PULSE_FILE:
            Path(settings.PULSE_FILE).touch()
    except (DatabaseError, InterfaceError, OSError) as error:
        logger.warning("Could not note that this process is alive: %s", error)
    finally:
        connection.close()  # A worker forks, and its children must not inherit a connection.
