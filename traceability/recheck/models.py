"""Rechecks of the issued certificates by a later engine."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.register.models import Certificate
from labsys.core.models import DocumentField, User
from labsys.metrology.corrections import CORRECTIONS


class Recheck(models.Model):
    """One pass of the installed engine over every certificate that stands. Once finished, it never changes."""

    engine_version = models.CharField(_("engine"), max_length=20)
    started_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("started by"), related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    checked = models.PositiveIntegerField(default=0, help_text="How many certificates it evaluated.")

    class Meta:
        db_table = "certificates_recheck"

    def __str__(self) -> str:
        return gettext("Recheck %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("recheck", args=[self.pk])


class Discrepancy(models.Model):
    """A certificate that the engine would now print differently."""

    class Effect(models.TextChoices):
        VERDICT_CHANGED = "verdict-changed", _("A verdict changes")
        FIGURES_CHANGED = "figures-changed", _("A printed figure or statement changes")
        NOT_EVALUATED = "not-evaluated", _("Could not be re-evaluated")

    recheck = models.ForeignKey(Recheck, models.PROTECT, related_name="discrepancies")
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="+")
    effect = models.CharField(max_length=20, choices=Effect)
    decision = models.CharField(max_length=20, blank=True)
    # The codes of the engine's corrections that it comes from, and whether they account for all of it.
    corrections = DocumentField(default=list)
    explained = models.BooleanField(default=False)
    # Each has `what`, `before` and `after`, in the language of whoever started the recheck.
    changes = DocumentField(default=list)
    # Why the engine now blocks or refuses it.
    obstacle = models.TextField(blank=True)

    class Meta:
        db_table = "certificates_discrepancy"
        constraints = [models.UniqueConstraint(fields=["recheck", "certificate"], name="one_discrepancy_a_certificate")]

    def __str__(self) -> str:
        return f"{self.recheck_id}/{self.certificate_id}"

    @property
    def causes(self) -> list[str]:
        return [gettext(each.description) for each in CORRECTIONS if each.code in self.corrections]
