"""What joins certificates: chains of standards, analyses of a bad standard's impact, and amendments."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.register.models import Certificate
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.models import DocumentField, User


class ImpactAnalysis(models.Model):
    """What was found of a standard, and for which days. It never changes: to try other figures, start another."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="analyses")
    first_day = models.DateField(_("first day"), help_text=_("Usually that of its last good calibration or check."))
    last_day = models.DateField(_("last day"), help_text=_("The last day on which it was used in that state."))
    reason = models.CharField(
        _("what happened"), max_length=400, help_text=_("For example, which certificate found it out of tolerance.")
    )
    # Empty where the work is re-evaluated with the standard's calibrations as they are now recorded.
    found = DocumentField()
    # What the analysis would correct: each has a `calibration`, a `first_day`, a `last_day` and what is `found`.
    corrections = DocumentField(default=list)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    adopted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    adopted_at = models.DateTimeField(null=True)

    class Meta:
        db_table = "certificates_impactanalysis"

    def __str__(self) -> str:
        return gettext("Impact analysis %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("impactanalysis", args=[self.pk])

    def corrects(self, calibration: StandardCalibration) -> bool:
        return any(each["calibration"] == calibration.pk for each in self.corrections)

    def reevaluates(self, standard_id: int) -> bool:
        """Tells whether it takes that standard as now recorded, with nothing found."""
        return not self.found and standard_id == self.standard_id


class Impact(models.Model):
    """What an analysis means for one certificate."""

    class Effect(models.TextChoices):
        VERDICT_CHANGED = "verdict-changed", _("A verdict changes")
        MOVED = "moved", _("Moved by more than U")
        NOT_EVALUATED = "not-evaluated", _("Could not be re-evaluated")
        WITHIN_UNCERTAINTY = "within-uncertainty", _("Within U")

    analysis = models.ForeignKey(ImpactAnalysis, models.PROTECT, related_name="impacts")
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="impacts")
    # The standards between the bad one and this certificate.
    through = DocumentField(default=list)
    effect = models.CharField(max_length=20, choices=Effect)
    decision = models.CharField(max_length=20, blank=True)
    # Why it could not be re-evaluated.
    obstacle = models.TextField(blank=True)
    # As `impact.comparison` gives them.
    results = DocumentField(default=list)

    class Meta:
        db_table = "certificates_impact"
        indexes = [models.Index(fields=["analysis", "effect", "certificate"])]
        constraints = [models.UniqueConstraint(fields=["analysis", "certificate"], name="one_impact_a_certificate")]

    def __str__(self) -> str:
        return f"{self.analysis_id}/{self.certificate_id}"
