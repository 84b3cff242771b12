from django.db import models
from django.urls import reverse
from django.utils import timezone


class StoredFileManager(models.Manager["StoredFile"]):
    def get_queryset(self) -> models.QuerySet["StoredFile"]:
        return super().get_queryset().defer("content")


class StoredFile(models.Model):
    """An upload, kept in the database so that one backup holds everything. Replaced, never changed."""

    name = models.CharField(max_length=255)
    content_type = models.CharField(max_length=100)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)

    objects = StoredFileManager()

    class Meta:
        base_manager_name = "objects"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("file", args=[self.pk])

    @property
    def url(self) -> str:
        return self.get_absolute_url()
