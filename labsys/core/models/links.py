"""Ids that a record shows and takes as a JSON document, and that a table with foreign keys stores."""

from collections.abc import Iterable
from typing import Any

from django.db import models, transaction

from labsys.core.models.base import DocumentField, Record


class LinksField(DocumentField):
    """The ids in the column `target` of the reverse relation `rows`: a list, or with `by` a list for each key.

    It has no column. The rows are read on first use, so prefetch `rows` for a list of records. Their order is kept.
    """

    def __init__(self, verbose_name: Any, rows: str, target: str, by: str = "") -> None:
        super().__init__(verbose_name, default=dict if by else list, blank=True)
        self.rows, self.target, self.by = rows, target, by

    def get_attname_column(self) -> tuple[str, Any]:
        return self.name, None

    def contribute_to_class(self, cls: type[models.Model], name: str, private_only: bool = True) -> None:
        super().contribute_to_class(cls, name, private_only=True)
        setattr(cls, name, self)

    def __copy__(self) -> Any:
        """Gives the record's history, which copies its fields, a column for the ids as they were at each save."""
        column: Any = DocumentField(self.verbose_name, default=self.default, blank=True)
        column.set_attributes_from_name(self.name)
        return column

    def __get__(self, record: Any, owner: Any = None) -> Any:
        if record is None:
            return self
        return vars(record).setdefault(self.name, self._ids(getattr(record, self.rows).all() if record.pk else ()))

    def store(self, record: Record) -> None:
        """Replaces the rows, unless they already hold the record's ids."""
        getattr(record, "_prefetched_objects_cache", {}).pop(self.rows, None)
        ids, rows = getattr(record, self.name), getattr(record, self.rows)
        if ids != self._ids(rows.all()):
            rows.all().delete()
            for key, listed in ids.items() if self.by else [("", ids)]:
                for pk in listed:
                    rows.create(**{self.target: pk}, **({self.by: key} if self.by else {}))

    def _ids(self, rows: Iterable[Any]) -> Any:
        ids = self.get_default()
        for row in sorted(rows, key=lambda row: row.pk):
            (ids.setdefault(getattr(row, self.by), []) if self.by else ids).append(getattr(row, self.target))
        return ids


class LinkedRecord(Record):
    """A record that saves and reloads its `LinksField`s with its columns."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        links = self._loaded_links(kwargs.get("update_fields"))
        with transaction.atomic(savepoint=False):
            super().save(*args, **kwargs)
            for field in links:
                field.store(self)

    def refresh_from_db(self, using: Any = None, fields: Any = None, from_queryset: Any = None) -> None:
        super().refresh_from_db(using, fields, from_queryset)
        for field in self._loaded_links(fields):
            delattr(self, field.name)

    def _loaded_links(self, only: Iterable[str] | None) -> list[LinksField]:
        names = vars(self).keys() & (vars(self) if only is None else only)
        return [each for each in self._meta.fields if isinstance(each, LinksField) and each.name in names]
