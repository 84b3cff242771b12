from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsys.core.models.base import DocumentField

# The key of a job that nobody asked for.
PERIODIC = "periodic"


class Job(models.Model):
    """Work for Celery. This row is the truth; a dispatch through the broker only says that it is there."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    handler = models.CharField(max_length=100)
    queue = models.CharField(max_length=20)
    arguments = DocumentField(default=dict)
    key = models.CharField(max_length=200, db_index=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    progress = models.FloatField(default=0)
    attempts = models.PositiveIntegerField(default=0)
    # Of whoever asked for it. What the job words and stores is in this language.
    language = models.CharField(max_length=10, default="en")
    error = models.TextField(blank=True)
    # The name of whoever asked for it to stop. A running job stays running until its worker has heard.
    cancelled_by = models.CharField(max_length=200, blank=True, default="")
    created_at = models.DateTimeField(default=timezone.now)
    queued_at = models.DateTimeField(default=timezone.now)
    # The host and the process of the latest attempt.
    worker = models.CharField(max_length=120, blank=True, default="")
    # When a waiting job was last dispatched, a running one last showed life, or a finished one ended.
    touched_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["status", "touched_at"])]

    def __str__(self) -> str:
        return f"{self.handler} {self.pk}"

    @property
    def unfinished(self) -> bool:
        return self.status in (self.Status.QUEUED, self.Status.RUNNING)

    @property
    def failed(self) -> bool:
        """Whether it ended without its outcome. To its record, a cancelled job is a failed one."""
        return self.status in (self.Status.FAILED, self.Status.CANCELLED)

    @property
    def cancellable(self) -> bool:
        """Whether it is long work that someone asked for. A certificate's PDF, a message and housekeeping are owed."""
        return self.unfinished and self.queue == "long" and not self.key.endswith(f":{PERIODIC}")


class Heartbeat(models.Model):
    """When a queue's worker, or beat, was last seen."""

    duty = models.CharField(max_length=20, unique=True)
    host = models.CharField(max_length=100)
    seen_at = models.DateTimeField()

    class Meta:
        db_table = "core_pulse"

    def __str__(self) -> str:
        return self.duty
