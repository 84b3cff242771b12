from datetime import timedelta

from django.db import models
from django.utils import timezone

from labsys.core.models import DocumentField, User


class AuditExport(models.Model):
    """An export of the audit log that is too long for a request. It is kept only until it is fetched."""

    requested_by = models.ForeignKey(User, models.CASCADE, related_name="+")
    language = models.CharField(max_length=10)
    form = models.CharField(max_length=10)
    filters = DocumentField(default=dict)
    requested_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    content = models.BinaryField(default=b"")

    class Meta:
        db_table = "certificates_auditexport"

    def __str__(self) -> str:
        return f"{self.form} {self.pk}"

    @classmethod
    def outdated(cls) -> models.QuerySet["AuditExport"]:
        return cls.objects.filter(requested_at__lt=timezone.now() - timedelta(days=1))
