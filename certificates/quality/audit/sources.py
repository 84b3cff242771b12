"""The tables that the audit log reads, and how each one's rows are put in words."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from operator import or_
from typing import Any

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.urls import NoReverseMatch, reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibrations.kinds.base import NOMINAL
from calibrations.layouts import run_sections
from calibrations.logs.account import import_entries
from calibrations.models import Evaluation, Point, Reading, Run, Stage
from calibrations.models.logs import LoggerImport
from calibrations.snapshot import Snapshot
from certificates.models import Certificate, SealKey, Withdrawal
from certificates.models.traceability import ImpactAnalysis
from certificates.quality.audit.wording import LAYOUTS, words_of
from labsys.core import trigrams
from labsys.core.forms.layout import Fields, all_fields, model_fields
from labsys.core.models import Record, User, searchable
from labsys.core.pages.history import Change, Words, differences, state_in, worded
from labsys.core.planner import any_of
from labsys.core.search import Few, either, having, holding
from labsys.core.wording import as_typed

ACTIONS = {"+": "created", "~": "changed", "-": "removed"}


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
    """`when`, `who` and `record` name the table's columns."""

    when, who, record = "history_date", "history_user", "id"

    def __init__(self, model: Any) -> None:
        self.model = model
        self.kind = str(model._meta.model_name)
        self.label = capfirst(str(model._meta.verbose_name))

    def rows(self) -> QuerySet[Any]:
        return self.model.objects.all()

    def about(self, record: int) -> Q:
        return Q(**{self.record: record})

    def mentioning(self, word: str) -> Q:
        raise NotImplementedError

    def suspects(self, word: str) -> Few:
        """The rows that `mentioning` could find. A small table need not say."""
        return None

    def events(self, ids: Sequence[int]) -> Iterator[tuple[int, Event]]:
        raise NotImplementedError


class History(Source):
    """The copies that each save of a record leaves."""

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self.copies = _history_of(model)

    def rows(self) -> QuerySet[Any]:
        return self.copies.objects.all()

    def mentioning(self, word: str) -> Q:
        """In a change's reason, or in any value that its record has ever had."""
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

    def pairs(self, ids: Sequence[int]) -> list[tuple[Any, Any]]:
        """Each copy, after the one before it or None."""
        earlier = self.rows().filter(id=OuterRef("id"), pk__lt=OuterRef("pk")).order_by("-pk").values("pk")[:1]
        copies = list(self.rows().filter(pk__in=ids).select_related(self.who).annotate(before=Subquery(earlier)))
        previous = self.rows().in_bulk([copy.before for copy in copies if copy.before])
        return [(previous.get(copy.before), copy) for copy in copies]

    def layout(self, then: Any) -> Fields:
        return all_fields(LAYOUTS[self.model](then)) if self.model in LAYOUTS else {}

    def words(self, states: dict[int, Any]) -> dict[int, Words]:
        return {pk: words_of(then, self.layout(then)) for pk, then in states.items()}

    def event(self, copy: Any, record: int, name: str, url: str, changes: list[Change]) -> tuple[int, Event]:
        action, reason = ACTIONS[copy.history_type], copy.history_change_reason or ""
        return copy.pk, Event(
            copy.history_date, copy.history_user, self.kind, record, name, url, action, changes, reason
        )

    def events(self, ids: Sequence[int]) -> Iterator[tuple[int, Event]]:
        pairs = self.pairs(ids)
        states = {copy.pk: state_in(copy) for pair in pairs for copy in pair if copy}
        _attach_referents(self.model, list(states.values()))
        words = self.words(states)
        for before, copy in pairs:
            changes = differences(words[before.pk] if before else {}, words[copy.pk])
            if before is None:
                changes = [change for change in changes if change.new != _("No")]
            yield self.event(copy, copy.id, *self._name_and_url(states[copy.pk]), changes)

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

    def words(self, states: dict[int, Any]) -> dict[int, Words]:
        runs = Run.objects.select_related("instrument").in_bulk({then.pk for then in states.values()})
        layouts = {pk: all_fields(run_sections(run, Snapshot(run).subject)) for pk, run in runs.items()}
        return {pk: words_of(then, layouts[then.pk]) for pk, then in states.items()}


class Readings(History):
    """A reading is found under its run."""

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

    def events(self, ids: Sequence[int]) -> Iterator[tuple[int, Event]]:
        pairs = self.pairs(ids)
        points = Point.objects.in_bulk({copy.point_id for _before, copy in pairs})
        runs = Run.objects.select_related("instrument").in_bulk({point.run_id for point in points.values()})
        subjects = {pk: Snapshot(run).subject for pk, run in runs.items()}
        named = self.rows().filter(point_id__in=points, column=NOMINAL).exclude(text="").order_by("pk")
        nominals = dict(named.values_list("point_id", "text"))
        for before, copy in pairs:
            point = points[copy.point_id]
            run = runs[point.run_id]
            column = run.kind.columns(subjects[run.pk], point.group).get(copy.column)
            label = f"{column.label} {column.hint}".strip() if column else copy.column
            place = {"stage": Stage(point.stage).label, "nominal": as_typed(nominals.get(point.pk, ""))}
            name = f"{run}: {_('%(stage)s, point %(nominal)s') % place}"
            change = Change(label, before.text if before else "", copy.text)
            yield self.event(copy, run.pk, name, run.get_absolute_url(), [change])


class Certificates(Source):
    """A certificate never changes, so its issue is its one event."""

    when, who = "approved_at", "approved_by"

    def __init__(self) -> None:
        super().__init__(Certificate)
        self.label = _("Certificate")

    def mentioning(self, word: str) -> Q:
        return Q(search_text__contains=searchable(word))

    def suspects(self, word: str) -> Few:
        return holding(Certificate, searchable(word))

    def events(self, ids: Sequence[int]) -> Iterator[tuple[int, Event]]:
        for each in (
            self.rows().filter(pk__in=ids).select_related("approved_by", "customer", "instrument", "run", "replaces")
        ):
            facts = {
                _("Customer"): each.customer,
                _("Instrument"): each.instrument,
                _("Run"): each.run,
                _("Replaces"): each.replaces,
                _("Verdict"): each.get_decision_display(),
                _("Self-approved"): _("Yes") if each.self_approved else "",
            }
            changes = [Change(label, "", str(value)) for label, value in facts.items() if value]
            about = self.kind, each.pk, each.number, each.get_absolute_url()
            yield each.pk, Event(each.approved_at, each.approved_by, *about, "issued", changes)


class Withdrawals(Source):
    when, who, record = "withdrawn_at", "withdrawn_by", "certificate"

    def __init__(self) -> None:
        super().__init__(Withdrawal)
        self.label = _("Withdrawal of a certificate")

    def mentioning(self, word: str) -> Q:
        return Q(reason__icontains=word) | Q(certificate__search_text__contains=searchable(word))

    def events(self, ids: Sequence[int]) -> Iterator[tuple[int, Event]]:
        change = Change(_("Status"), str(Certificate.Status.VALID.label), str(Certificate.Status.WITHDRAWN.label))
        for each in self.rows().filter(pk__in=ids).select_related("withdrawn_by", "certificate"):
            about = self.kind, each.pk, each.certificate.number, each.certificate.get_absolute_url()
            yield each.pk, Event(each.withdrawn_at, each.withdrawn_by, *about, "changed", [change], each.reason)


class Keys(Source):
    """Each key retires the one before it."""

    when, who = "added_at", "added_by"

    def __init__(self) -> None:
        super().__init__(SealKey)
        self.label = _("Sealing key")

    def mentioning(self, word: str) -> Q:
        return Q(pk__in=[key.pk for key in self.rows() if searchable(word) in searchable(str(key))])

    def events(self, ids: Sequence[int]) -> Iterator[tuple[int, Event]]:
        for each in self.rows().filter(pk__in=ids).select_related("added_by"):
            changes = [Change(_("Fingerprint (SHA-256)"), "", each.readable_fingerprint)]
            about = self.kind, each.pk, str(each), reverse("seal")
            yield each.pk, Event(each.added_at, each.added_by, *about, "created", changes)


class Analyses(Source):
    """An impact analysis never changes. What it corrects shows under the standard's calibrations."""

    when, who = "started_at", "started_by"

    def __init__(self) -> None:
        super().__init__(ImpactAnalysis)
        self.label = _("Impact analysis")

    def mentioning(self, word: str) -> Q:
        return Q(reason__icontains=word) | Q(standard__search_text__contains=searchable(word))

    def events(self, ids: Sequence[int]) -> Iterator[tuple[int, Event]]:
        fields = model_fields(ImpactAnalysis, "standard", "first_day", "last_day")
        for each in self.rows().filter(pk__in=ids).select_related("started_by", "standard"):
            about = self.kind, each.pk, str(each), each.get_absolute_url()
            changes = differences({}, worded(each, fields))
            yield each.pk, Event(each.started_at, each.started_by, *about, "created", changes, each.reason)


class LoggedReadings(Source):
    """What a run took from loggers' files, found under that run."""

    when, who, record = "at", "by", "run"

    def __init__(self) -> None:
        super().__init__(LoggerImport)
        self.label = _("Readings from a file")

    def mentioning(self, word: str) -> Q:
        return Q(reason__icontains=word) | Q(run__instrument__search_text__contains=searchable(word))

    def events(self, ids: Sequence[int]) -> Iterator[tuple[int, Event]]:
        for run in Run.objects.filter(pk__in=self.rows().filter(pk__in=ids).values("run")):
            imports = run.logger_imports.order_by("pk").values_list("pk", flat=True)
            for pk, entry in zip(imports, import_entries(run), strict=False):
                about = self.kind, run.pk, f"{run}: {entry.what}", run.get_absolute_url()
                yield pk, Event(entry.when, entry.who, *about, "created", entry.changes, entry.reason)


@cache
def _history_of(model: Any) -> Any:
    return model.history.model


def _attach_referents(model: Any, states: list[Any]) -> None:
    """Reads what they refer to, and what that is named after, with a query for each table."""
    links: dict[Any, list[Any]] = defaultdict(list)
    for field in model._meta.concrete_fields:
        if field.is_relation:
            links[field.related_model] += [(then, field, pk) for then in states if (pk := getattr(then, field.attname))]
    for target, named in links.items():
        rows = target._base_manager.only("pk") if target is Evaluation else target._base_manager.select_related()
        found = rows.in_bulk({pk for _then, _field, pk in named})
        for then, field, pk in named:
            if pk in found:
                field.set_cached_value(then, found[pk])


def _same_record(rows: QuerySet[Any]) -> Q:
    return any_of(rows.filter(id=OuterRef("id")))


def all_sources() -> dict[str, Source]:
    """By kind. Every model that keeps a history is found here without being named."""
    kept = [History(model) for model in apps.get_models() if hasattr(model._meta, "simple_history_manager_attribute")]
    own = Runs(), Readings(), LoggedReadings(), Certificates(), Withdrawals(), Keys(), Analyses()
    return {source.kind: source for source in (*kept, *own)}
