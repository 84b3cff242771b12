from django.db import models

from certificates.register.models import Certificate
from instruments.standards.models import StandardCalibration


class OwnCalibration(models.Model):
    """A standard's calibration that is one of our certificates. It is made with the calibration, so no chain loops."""

    calibration = models.OneToOneField(StandardCalibration, models.PROTECT, primary_key=True, related_name="own")
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="taken_over")

    class Meta:
        db_table = "certificates_owncalibration"

    def __str__(self) -> str:
        return str(self.certificate)

    def lapse(self) -> StandardCalibration.Lapse | None:
        """Says why it has lapsed, if it has. That is final: no withdrawal or take-over is ever undone."""
        later = self.certificate.successors
        if any(each.withdrawn for each in (self.certificate, *later)):
            return StandardCalibration.Lapse.WITHDRAWN
        theirs = OwnCalibration.objects.filter(calibration__standard=self.calibration.standard_id)
        return StandardCalibration.Lapse.SUPERSEDED if theirs.filter(certificate__in=later).exists() else None
