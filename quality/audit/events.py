"""What the audit log shows, and what it asks of each table that it reads."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.text import capfirst

from labsys.core.db.search import Few
from labsys.core.models import User
from labsys.core.ui.history import Change
from quality.audit.related import RelatedRecords


@dataclass(frozen=True)
class Event:
    when: datetime.datetime
    who: User | None
    kind: str
    record: int
    name: str
    url: str
    action: str
    changes: list[Change]
    reason: str = ""


class Source:
    """A table that the audit log reads. `when`, `who` and `record` name the table's columns."""

    model: Any
    label: Any = ""  # By default, the model's verbose name.
    when, who, record = "history_date", "history_user", "id"

    def __init__(self) -> None:
        self.kind = str(self.model._meta.model_name)
        self.label = str(self.label) or capfirst(str(self.model._meta.verbose_name))

    def rows(self) -> QuerySet[Any]:
        return self.model.objects.all()

    def about(self, record: int) -> Q:
        return Q(**{self.record: record})

    def mentioning(self, word: str) -> Q:
        raise NotImplementedError

    def suspects(self, word: str) -> Few:
        """Finds the rows that `mentioning` could find. A small table need not say."""
        return None

    def events(self, ids: Sequence[int], related: RelatedRecords) -> Iterator[tuple[int, Event]]:
        raise NotImplementedError
