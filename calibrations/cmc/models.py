from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.runs.models.evaluations import Figures
from calibrations.runs.models.runs import Run
from labsys.core.models import DocumentField, User


class CmcCalculation(Figures):
    """A best existing instrument's budget over a range, and the formula over it. Once worked out, it never changes."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    quantity = models.CharField(max_length=100)
    unit = models.CharField(max_length=30)
    # What was stated, and the standards as they were then.
    assumptions = DocumentField()
    standards_used = DocumentField()
    fitted = DocumentField(null=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(_("CMC calculation %(number)s")) % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("cmc-calculation", args=[self.pk])
