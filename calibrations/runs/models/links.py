"""The rows behind `Run.standards`. Edit that field, which keeps the history."""

from django.db import models

from instruments.standards.models import Standard


class RunStandard(models.Model):
    run = models.ForeignKey("Run", models.PROTECT, related_name="standard_links", db_index=False)
    role = models.CharField(max_length=50)
    standard = models.ForeignKey(Standard, models.PROTECT, related_name="run_links")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "role", "standard"], name="a_standard_once_in_a_role")]

    def __str__(self) -> str:
        return f"{self.role}: {self.standard}"
