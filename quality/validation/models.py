"""Validations of the software. Rows of both tables are only ever added."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from labsys.core.models import DocumentField


class Validation(models.Model):
    """Somebody's request to run the published examples."""

    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    language = models.CharField(max_length=10)

    class Meta:
        db_table = "certificates_validation"

    def __str__(self) -> str:
        return str(self.pk)

    def get_absolute_url(self) -> str:
        return reverse("validation", args=[self.pk])


class ValidationReport(models.Model):
    """A validation's outcome and PDF, made once and kept byte for byte."""

    validation = models.OneToOneField(Validation, models.PROTECT, primary_key=True, related_name="report")
    passed = models.BooleanField()
    versions = DocumentField()
    outcome = DocumentField()
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()

    class Meta:
        db_table = "certificates_validationreport"

    def __str__(self) -> str:
        return self.sha256
