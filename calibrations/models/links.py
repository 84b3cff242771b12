"""The rows behind `Run.standards` and `Procedure.authorised`. Edit those fields, which keeps the history."""

from django.db import models

from instruments.models import Standard
from labsys.core.models import User


class RunStandard(models.Model):
    run = models.ForeignKey("Run", models.PROTECT, related_name="standard_links", db_index=False)
    role = models.CharField(max_length=50)
    standard = models.ForeignKey(Standard, models.PROTECT, related_name="run_links")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "role", "standard"], name="a_standard_once_in_a_role")]

    def __str__(self) -> str:
        return f"{self.role}: {self.standard}"


class Authorisation(models.Model):
    procedure = models.ForeignKey("Procedure", models.PROTECT, related_name="authorisations", db_index=False)
    user = models.ForeignKey(User, models.PROTECT, related_name="authorisations")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["procedure", "user"], name="one_authorisation_a_person")]

    def __str__(self) -> str:
        return f"{self.procedure}: {self.user}"
