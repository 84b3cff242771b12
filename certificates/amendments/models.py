from django.db import models
from django.utils.translation import gettext

from calibrations.runs.models.runs import Run
from certificates.amendments.changes import Change, between
from certificates.register.models import Certificate


class Amendment(models.Model):
    """A run whose approval replaces a certificate. It never changes, so the new certificate may print it."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="amendment")
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="amendments")
    reason = models.CharField(max_length=500)
    analysis = models.ForeignKey("traceability.ImpactAnalysis", models.PROTECT, null=True, related_name="amendments")

    def __str__(self) -> str:
        return self.reason

    @property
    def comment(self) -> str:
        facts = {"number": self.certificate, "reason": self.reason}
        return gettext("To amend certificate %(number)s: %(reason)s") % facts

    @property
    def changes(self) -> list[Change]:
        """Lists what differs from the amended certificate, once the run is submitted."""
        return between(self.certificate.evaluation, self.run.evaluation) if self.run.evaluation else []
