from django.db import models

from calibrations.kinds.report import DECISIONS
from calibrations.runs.models.readings import Stage
from certificates.register.models import Certificate


class ResultPoint(models.Model):
    """One point of a certificate's results, for trends and charts. It is a copy: the evaluation is the record."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="result_points", db_index=False)
    stage = models.CharField(max_length=10, choices=Stage)
    # Its index in the result's `points`.
    position = models.PositiveIntegerField()
    # What finds the same point in another calibration. Each is empty where the kind has none.
    quantity = models.TextField(blank=True)
    group = models.TextField(blank=True)
    direction = models.TextField(blank=True)
    nominal = models.FloatField(null=True)
    nominal_unit = models.TextField(blank=True)
    # The figures are the result's `reported` decimal strings, with every printed digit.
    unit = models.TextField(blank=True)
    value = models.TextField()
    U = models.TextField()
    k = models.TextField()
    mpe = models.TextField(blank=True)
    lower_limit = models.FloatField(null=True)
    upper_limit = models.FloatField(null=True)
    # On this value alone. A further requirement, such as hysteresis, may fail a certificate whose points all pass.
    decision = models.CharField(max_length=20, choices=DECISIONS, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["certificate", "stage", "position"], name="one_result_a_place")]

    def __str__(self) -> str:
        return f"{self.value} {self.unit}"
