from typing import Any, Self

from django.db import models
from django.db.models import Case, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from instruments.equipment.twins import MAX_KEY_LENGTH
from labsys.core.models import Record

MAX_TWINS = 5


class Mergeable(Record):
    """A record that may have been entered twice, and can be merged into its twin.

    A merged record stays, because issued certificates and approved runs refer to it. With its survivor, and any others
    that were merged into that, it makes a family.
    """

    # Always the last survivor, however many merges lie between.
    merged_into: Any = models.ForeignKey(
        "self",
        models.PROTECT,
        verbose_name=_("merged into"),
        null=True,
        blank=True,
        related_name="merged_records",
        db_index=False,
    )
    merged_into_id: int | None
    twin_key = models.CharField(max_length=MAX_KEY_LENGTH, blank=True, editable=False)

    class Meta:
        abstract = True

    @classmethod
    def family_of(cls, pk: int) -> list[int]:
        """The ids of a record's family, whichever member `pk` is."""
        rows: Any = cls._base_manager
        survivor = Subquery(rows.filter(pk=pk).values(survivor=Coalesce("merged_into", "pk")))
        return list(rows.filter(Q(pk=survivor) | Q(merged_into=survivor)).values_list("pk", flat=True))

    @classmethod
    def likeness(cls, value: Any) -> dict[str, Q]:
        """By a field that must not be empty, what makes a twin. `value` gives the record's own value of a field."""
        raise NotImplementedError

    @classmethod
    def first_twin(cls) -> Coalesce:
        """An expression for the id of each row's oldest probable twin."""
        rows: Any = cls._default_manager
        others = rows.filter(merged_into=None).exclude(pk=OuterRef("pk")).order_by("pk").values("pk")
        return Coalesce(
            *(
                Case(When(Q(merged_into=None) & ~Q(**{name: ""}), then=Subquery(others.filter(alike)[:1])))
                for name, alike in cls.likeness(OuterRef).items()
            )
        )

    def twins(self) -> QuerySet[Self]:
        """The first few records that are probably this one again."""
        found = Q(pk__in=[])
        for name, alike in self.likeness(lambda name: getattr(self, name)).items():
            found |= alike if getattr(self, name) else Q()
        rows: Any = type(self)._default_manager
        return rows.filter(found, merged_into=None).exclude(pk=self.pk).order_by("pk")[:MAX_TWINS]

    @property
    def survivor(self) -> Self:
        """The record that stands for this one now, which is usually itself."""
        return self.merged_into or self

    @property
    def survivor_id(self) -> int:
        return self.merged_into_id or self.pk

    @property
    def family(self) -> list[int]:
        return self.family_of(self.pk)

    def advance(self) -> None:
        """A survivor is also found by the names and numbers of those that were merged into it."""
        super().advance()
        if not self._state.adding:
            rows: Any = type(self)._base_manager
            merged = rows.filter(merged_into=self.pk).order_by("pk")
            self.search_text = " ".join([self.search_text, *merged.values_list("search_text", flat=True)])


def indexes(name: str) -> list[models.Index]:
    """For the `Meta` of a mergeable model."""
    return [
        models.Index(fields=["twin_key", "id"], name=f"{name}_twins"),
        models.Index(fields=["merged_into"], condition=Q(merged_into__isnull=False), name=f"{name}_merged"),
    ]
