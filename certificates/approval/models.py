from django.db import models

from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.runs import Run
from labsys.core.models import User


class Acceptance(models.Model):
    """A manager has reviewed this evaluation, and means to approve it. It issues nothing without their password."""

    manager = models.ForeignKey(User, models.CASCADE, related_name="+")
    run = models.ForeignKey(Run, models.CASCADE, related_name="+")
    evaluation = models.ForeignKey(Evaluation, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["manager", "run"], name="one_acceptance_a_run")]

    def __str__(self) -> str:
        return str(self.run)
