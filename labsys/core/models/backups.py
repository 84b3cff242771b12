from django.db import models


class Backup(models.Model):
    """Records that a backup was made. `made_at` is the moment that it shows."""

    made_at = models.DateTimeField()
    name = models.CharField(max_length=255)
    size = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def latest(cls) -> "Backup | None":
        return cls.objects.order_by("made_at").last()
