from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from calibrations.runs.models.runs import Run
from labsys.core.db.planner import index_history
from labsys.core.models import User


class Stage(models.TextChoices):
    AS_FOUND = "as-found", _("As found")
    AS_LEFT = "as-left", _("As left")


class Point(models.Model):
    """A row of the grid. All that it holds, its nominal value included, is in its readings."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="points")
    stage = models.CharField(max_length=10, choices=Stage)
    group = models.CharField(max_length=30, blank=True)
    # A removed point stays, for the history of its readings.
    removed = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.run_id}/{self.pk}"


class Reading(models.Model):
    """One cell, exactly as typed. Cleared, it has no text; it is never deleted."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="readings")
    column = models.CharField(max_length=100)
    text = models.CharField(max_length=500, blank=True)
    # Null while it is only the plan's proposal.
    entered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    history = HistoricalRecords()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["point", "column"], name="one_reading_a_cell")]

    def __str__(self) -> str:
        return self.text


class Receipt(models.Model):
    """Says that the bench's entry with this key was dealt with, so that a repeated or late request changes nothing."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    saved = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "key"], name="one_receipt_an_entry")]

    def __str__(self) -> str:
        return self.key


class UnsavedValue(models.Model):
    """A value that was typed at the bench and did not get into the run, in the words of its author's page."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="unsaved_values", verbose_name=_("run"))
    label = models.TextField(_("cell or field"))
    text = models.TextField(_("value"), blank=True)
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("unsaved value")

    def __str__(self) -> str:
        return f"{self.run}: {self.label}"

    def get_absolute_url(self) -> str:
        return reverse("run-history", args=[self.run_id])


index_history(Reading)
index_history(UnsavedValue)
