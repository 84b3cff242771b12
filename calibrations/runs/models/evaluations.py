from django.db import models
from django.utils import timezone

from calibrations.runs.models.runs import Run
from calibrations.runs.particulars import Particulars
from labsys.core.models import DocumentField, User


class Figures(models.Model):
    """`result` is the final one. The `as_found` pair is there only if the instrument was adjusted."""

    worksheet = DocumentField()
    result = DocumentField(null=True)
    as_found_worksheet = DocumentField(null=True)
    as_found_result = DocumentField(null=True)
    engine_version = models.CharField(max_length=20)
    # Why the engine refused the worksheet, if it did.
    problems = DocumentField(default=list)

    class Meta:
        abstract = True


class Preview(Figures):
    """The bench's live result: a cache that holds for as long as `digest` is that of the run's worksheets."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True)
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.digest


class Evaluation(Figures):
    """A worksheet and its result, which never change. A run's also has all else that its certificate prints."""

    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="evaluations")
    particulars: Particulars = DocumentField(null=True)  # type: ignore[assignment]  # Null only without a run.
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.pk)
