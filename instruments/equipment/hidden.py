"""Keeps the records of an import out of sight until the last of them is stored."""

from typing import Any, TypeVar

from django.db import models

M = TypeVar("M", bound=models.Model)


class HiddenRange(models.Model):
    """The ids of the customers, or the instruments, that an import is still writing. See `importing.storing`."""

    register_import = models.ForeignKey("instruments.RegisterImport", models.PROTECT, related_name="+")
    attempt = models.CharField(max_length=32)
    model = models.CharField(max_length=20, unique=True)
    first_id = models.PositiveBigIntegerField()
    last_id = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return f"{self.model} {self.first_id} to {self.last_id}"


class IsVisible(models.Func):
    """For the `id` of a record, or of a copy in its history. A database reads the range once for a whole query."""

    output_field = models.BooleanField()

    def __init__(self, model: type[models.Model]) -> None:
        end = f"(SELECT {{}} FROM {HiddenRange._meta.db_table} WHERE model = '{model._meta.model_name}')".format
        super().__init__("id", template=f"(%(expressions)s BETWEEN {end('first_id')} AND {end('last_id')}) IS NOT TRUE")


class VisibleManager(models.Manager[M]):
    def get_queryset(self) -> models.QuerySet[M]:
        return super().get_queryset().filter(IsVisible(self.model))


def visible_history(model: Any) -> models.QuerySet[Any]:
    """The copies of any model's records, without those that its manager hides."""
    copies = model.history.model.objects.all()
    return copies.filter(IsVisible(model)) if isinstance(model._default_manager, VisibleManager) else copies
