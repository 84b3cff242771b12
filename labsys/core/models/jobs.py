from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsys.core.models.base import DocumentField


class Job(models.Model):
    """Work for Celery. This row is the truth; the broker only rings to say that it is there."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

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
    created_at = models.DateTimeField(default=timezone.now)
    queued_at = models.DateTimeField(default=timezone.now)
    # The host and the process of the latest attempt.
    worker = models.CharField(max_length=120, blank=True, default="")
    # When the broker was last rung for a waiting job, a running one last showed life, or a finished one ended.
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
        return self.status == self.Status.FAILED


class Pulse(models.Model):
    """When a queue's worker, or beat, was last seen."""

    duty = models.CharField(max_length=20, unique=True)
    host = models.CharField(max_length=100)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.duty
