"""The audit log's tables that hold a copy of a record for each save."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from operator import or_
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.urls import NoReverseMatch
from django.utils.translation import gettext as _

from calibrations.bench.views.history import point_name, reading_change
from calibrations.kinds.base import NOMINAL, Subject
from calibrations.runs.forms import all_standards, run_sections
from calibrations.runs.models.readings import Point, Reading
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from instruments.equipment.hidden import visible_history
from labsys.core.db import trigrams
from labsys.core.db.planner import any_of
from labsys.core.db.search import Few, either, having, holding
from labsys.core.forms.layout import Fields, all_fields
from labsys.core.models import Record, searchable
from labsys.core.ui.history import Change, state_in
from quality.audit.events import Event, Source
from quality.audit.related import RelatedRecords
from quality.audit.wording import NO_LAYOUT, Step, shared_layouts

ACTIONS = {"+": "created", "~": "changed", "-": "removed"}
# What submitting, returning, approving and cancelling change. None of it is in a run's layout, which is slow to make.
PROGRESS = {
    *("status", "comment", "reasons", "excused", "submitted_by", "submitted_at", "evaluation"),
    *("version", "updated_at"),
}


class History(Source):
    """The copies that each save of a record leaves."""

    def __init__(self, model: Any) -> None:
        self.model, self.copies = model, _history_of(model)
        super().__init__()

    def rows(self) -> QuerySet[Any]:
        return visible_history(self.model)

    def mentioning(self, word: str) -> Q:
        """Matches a word in a change's reason, or in any value that its record has ever had."""
        found = Q(history_change_reason__icontains=word)
        if texts := trigrams.text_fields(self.copies):
            found |= _same_record(
                self.rows().filter(reduce(or_, (Q(**{f"{name}__icontains": word}) for name in texts)))
            )
        if issubclass(self.model, Record):
            found |= _same_record(self.model._base_manager.filter(search_text__contains=searchable(word)))
        return found

    def suspects(self, word: str) -> Few:
        named = holding(self.model, searchable(word)) if issubclass(self.model, Record) else []
        return having(
            self.copies, "id", either(named, having(self.copies, "pk", holding(self.copies, word), give="id"))
        )

    def pairs(self, ids: Sequence[int], related: RelatedRecords) -> list[tuple[Any, Any]]:
        """Pairs each copy with the one before it, or None, as (before, copy)."""
        copies = list(_with_before(self.copies).filter(pk__in=ids))
        related.attach(copies, self.who)
        known = {copy.pk: copy for copy in copies}
        known |= self.rows().in_bulk([copy.before for copy in copies if copy.before and copy.before not in known])
        return [(known.get(copy.before), copy) for copy in copies]

    def layouts(self, steps: list[Step]) -> Callable[[Any], Fields]:
        """Gives the layout of any state in these steps."""
        return shared_layouts(self.model)

    def event(self, copy: Any, record: int, name: str, url: str, changes: list[Change]) -> tuple[int, Event]:
        action, reason = ACTIONS[copy.history_type], copy.history_change_reason or ""
        return copy.pk, Event(
            copy.history_date, copy.history_user, self.kind, record, name, url, action, changes, reason
        )

    def events(self, ids: Sequence[int], related: RelatedRecords) -> Iterator[tuple[int, Event]]:
        pairs = self.pairs(ids, related)
        states = {copy.pk: state_in(copy) for pair in pairs for copy in pair if copy}
        links = [field.name for field in self.model._meta.concrete_fields if field.is_relation]
        related.attach(list(states.values()), *links)
        steps = {copy: Step(before and states[before.pk], states[copy.pk]) for before, copy in pairs}
        layout_of = self.layouts(list(steps.values()))
        for copy, step in steps.items():
            yield self.event(copy, copy.id, *self._name_and_url(step.now), step.changes(layout_of))

    def _name_and_url(self, then: Any) -> tuple[str, str]:
        name = self.label
        try:
            name = str(then) or name
            return name, then.get_absolute_url()
        except (ObjectDoesNotExist, NoReverseMatch, AttributeError):
            return name, ""  # It has no page of its own, or what it belonged to is gone.


class Runs(History):
    def __init__(self) -> None:
        super().__init__(Run)

    def mentioning(self, word: str) -> Q:
        return super().mentioning(word) | Q(instrument__search_text__contains=searchable(word))

    def suspects(self, word: str) -> Few:
        return either(super().suspects(word), holding(self.copies, searchable(word), "instrument"))

    def layouts(self, steps: list[Step]) -> Callable[[Any], Fields]:
        laid_out = {step.now.pk for step in steps if not step.changed <= PROGRESS}
        standards, runs = all_standards(), _with_subjects(laid_out)
        layouts = {run.pk: all_fields(run_sections(run, subject, standards)) for run, subject in runs}
        return lambda then: layouts.get(then.pk, NO_LAYOUT)


class Readings(History):
    """The history of readings, each found under its run."""

    def __init__(self) -> None:
        super().__init__(Reading)
        self.label = _("Reading")

    def about(self, record: int) -> Q:
        return Q(point__in=Point.objects.filter(run=record))

    def mentioning(self, word: str) -> Q:
        return super().mentioning(word) | Q(point__run__instrument__search_text__contains=searchable(word))

    def suspects(self, word: str) -> Few:
        named = holding(self.copies, searchable(word), "point__run__instrument")
        return either(super().suspects(word), named)

    def events(self, ids: Sequence[int], related: RelatedRecords) -> Iterator[tuple[int, Event]]:
        pairs = self.pairs(ids, related)
        points = Point.objects.in_bulk({copy.point_id for _before, copy in pairs})
        runs = {run.pk: (run, subject) for run, subject in _with_subjects({each.run_id for each in points.values()})}
        columns = {
            (pk, group): runs[pk][0].kind.columns(runs[pk][1], group)
            for pk, group in {(point.run_id, point.group) for point in points.values()}
        }
        named = self.rows().filter(point_id__in=points, column=NOMINAL).exclude(text="").order_by("pk")
        nominals = dict(named.values_list("point_id", "text"))
        for before, copy in pairs:
            point = points[copy.point_id]
            run, _subject = runs[point.run_id]
            column = columns[run.pk, point.group].get(copy.column)
            name = f"{run}: {point_name(point, nominals.get(point.pk, ''))}"
            change = reading_change(column, before.text if before else "", copy)
            yield self.event(copy, run.pk, name, run.get_absolute_url(), [change])


@cache
def _history_of(model: Any) -> Any:
    return model.history.model


@cache
def _with_before(copies: Any) -> QuerySet[Any]:
    earlier = copies.objects.filter(id=OuterRef("id"), pk__lt=OuterRef("pk")).order_by("-pk").values("pk")[:1]
    return copies.objects.annotate(before=Subquery(earlier)).order_by()


def _with_subjects(ids: set[int]) -> Iterator[tuple[Run, Subject]]:
    """Yields each run with its subject. Runs that use the same standards read them once."""
    standards: dict[tuple[str, str], Any] = {}
    runs = Run.objects.select_related("instrument", "amendment").prefetch_related("standard_links")
    for run in runs.in_bulk(ids).values():
        snapshot, chosen = Snapshot(run), (run.instrument.kind, repr(run.standards))
        if chosen in standards:
            snapshot.standards = standards[chosen]
        standards[chosen] = snapshot.standards
        yield run, snapshot.subject


def _same_record(rows: QuerySet[Any]) -> Q:
    return any_of(rows.filter(id=OuterRef("id")))
