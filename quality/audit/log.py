"""One log over many tables. A page reads a few keys from each by its index, and words only the rows that it shows."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from certificates.register.models import Certificate
from labsys.core.db.planner import leading
from labsys.core.db.search import Few, among, either, having, words_in
from labsys.core.errors import Invalid, Problem
from labsys.core.models import User, searchable
from quality.audit.events import Event, Source
from quality.audit.related import RelatedRecords
from quality.audit.sources import all_sources
from quality.audit.trail import trail_of

ACTION_NAMES = {
    "created": gettext_lazy("Created"),
    "changed": gettext_lazy("Changed"),
    "removed": gettext_lazy("Removed"),
    "issued": gettext_lazy("Issued"),
}
MAX_ID = 2**63 - 1


@dataclass(frozen=True, order=True)
class Key:
    when: datetime.datetime
    kind: str
    id: int

    def cursor(self, direction: str) -> str:
        return f"{direction}_{self.when.astimezone(datetime.UTC):%Y%m%d%H%M%S%f}_{self.kind}_{self.id}"


@dataclass(frozen=True)
class Page:
    """A page of events, newest first, with the cursors of the pages beside it."""

    events: list[Event]
    newer: str | None
    older: str | None


class AuditLog(forms.Form):
    """The log as its filters narrow it, the same on the page and in the API."""

    search = forms.CharField(label=gettext_lazy("Search"), required=False, max_length=200)
    kind = forms.ChoiceField(label=gettext_lazy("Kind of record"), required=False)
    user = forms.ModelChoiceField(
        User.objects.order_by("name"), label=gettext_lazy("Who"), required=False, empty_label=gettext_lazy("Any")
    )
    date_from = forms.DateField(label=gettext_lazy("From"), required=False, widget=forms.DateInput({"type": "date"}))
    date_to = forms.DateField(label=gettext_lazy("To"), required=False, widget=forms.DateInput({"type": "date"}))
    record = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID, widget=forms.HiddenInput)
    certificate = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID, widget=forms.HiddenInput)
    cursor = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, query: Any) -> None:
        super().__init__(query)
        self.sources = all_sources()
        kinds = sorted(((kind, source.label) for kind, source in self.sources.items()), key=lambda each: each[1])
        self.fields["kind"].choices = [("", _("Any")), *kinds]  # type: ignore[attr-defined]

    def clean_certificate(self) -> Certificate | None:
        if not (pk := self.cleaned_data["certificate"]):
            return None
        if certificate := Certificate.objects.filter(pk=pk).first():
            return certificate
        raise forms.ValidationError(_("There is no such certificate."))

    @cached_property
    def title(self) -> str:
        certificate = self.is_valid() and self.cleaned_data["certificate"]
        return _("History of %(record)s") % {"record": certificate} if certificate else _("Audit log")

    def clean_cursor(self) -> tuple[bool, Key | None]:
        if not (text := self.cleaned_data["cursor"]):
            return False, None
        try:
            direction, stamp, kind, pk = text.split("_")
            when = datetime.datetime.strptime(stamp, "%Y%m%d%H%M%S%f").replace(tzinfo=datetime.UTC)
            return {"newer": True, "older": False}[direction], Key(when, kind, int(pk))
        except (ValueError, KeyError):
            raise forms.ValidationError(_("This is not a place in the log. Start from its first page.")) from None

    def clean(self) -> None:
        if self.cleaned_data.get("record") and not self.cleaned_data.get("kind"):
            self.add_error("kind", _("Say which kind of record this number belongs to."))
        for name in ("date_from", "date_to"):
            if (day := self.cleaned_data.get(name)) and not 1900 < day.year < 9999:
                self.add_error(name, _("Check the year."))

    def page(self, size: int) -> Page:
        backwards, start = self.cleaned_data["cursor"]
        found = self._keys(start, size + 1, backwards=backwards)
        keys, more = sorted(found[:size], reverse=True), len(found) > size
        has_newer, has_older = (more, True) if backwards else (start is not None, more)
        return Page(
            self._worded(keys),
            keys[0].cursor("newer") if keys and has_newer else None,
            keys[-1].cursor("older") if keys and has_older else None,
        )

    def refusal(self) -> Invalid:
        return Invalid(*(Problem(path, str(text)) for path, texts in self.errors.items() for text in texts))

    @property
    def filters(self) -> dict[str, str]:
        """Returns the query's parameters that make the same log again."""
        return {name: self.data[name] for name in self.fields if name != "cursor" and self.data.get(name)}

    def count(self, most: int) -> int:
        """Counts the entries, no further than `most`."""
        found = 0
        for _kind, _source, rows in self._tables():
            found += rows.order_by()[: most - found].count()
        return found

    def headings(self) -> list[str]:
        return [_("When"), _("Who"), _("Kind"), _("Record"), _("Action"), _("Field"), _("Old"), _("New"), _("Why")]

    def lines(self, progress: Callable[[int], None] = lambda done: None) -> Iterator[list[Any]]:
        """Yields a line for each changed value. `progress` is told how many entries are done."""
        start, done = None, 0
        while keys := self._keys(start, 500):
            for event in self._worded(keys):
                head = [event.when, event.who, self.sources[event.kind].label, event.name, ACTION_NAMES[event.action]]
                for change in [(each.label, each.old, each.new) for each in event.changes] or [("", "", "")]:
                    yield [*head, *change, event.reason]
            start, done = keys[-1], done + len(keys)
            progress(done)

    def _tables(self) -> Iterator[tuple[str, Source, QuerySet[Any]]]:
        for kind in [self.cleaned_data["kind"]] if self.cleaned_data["kind"] else self.sources:
            source = self.sources[kind]
            if (not self._trail or kind in self._trail) and (suspects := self._suspects(source)) != []:
                yield kind, source, among(self._chosen(source), suspects)

    def _keys(self, start: Key | None, count: int, *, backwards: bool = False) -> list[Key]:
        keys = []
        sign, beyond = ("", "gt") if backwards else ("-", "lt")
        for kind, source, rows in self._tables():
            if start:
                rows = rows.filter(**{f"{source.when}__{beyond}e": start.when})
                if kind == start.kind:
                    rows = rows.filter(~Q(**{source.when: start.when}) | Q(**{f"pk__{beyond}": start.id}))
                elif (kind > start.kind) != backwards:
                    rows = rows.exclude(**{source.when: start.when})
            order = [*([f"{source.who}_id"] if self.cleaned_data["user"] else []), source.when, "pk"]
            nearest = rows.order_by(*(sign + name for name in order)).values_list(source.when, "pk")[:count]
            keys += [Key(when, kind, pk) for when, pk in nearest]
        return sorted(keys, reverse=not backwards)[:count]

    def _chosen(self, source: Source) -> QuerySet[Any]:
        wanted, rows = self.cleaned_data, source.rows()
        if self._trail:
            rows = rows.filter(self._trail[source.kind])
        if wanted["user"]:
            rows = rows.filter(leading(source.who, wanted["user"].pk))
        if wanted["record"]:
            rows = rows.filter(source.about(wanted["record"]))
        for name, lookup, time in (("date_from", "gte", datetime.time.min), ("date_to", "lte", datetime.time.max)):
            if day := wanted[name]:
                moment = timezone.make_aware(datetime.datetime.combine(day, time))
                rows = rows.filter(**{f"{source.when}__{lookup}": moment})
        for word, people in self._words.items():
            rows = rows.filter(source.mentioning(word) | Q(**{f"{source.who}__in": people}))
        return rows

    def _suspects(self, source: Source) -> Few:
        table = source.rows().model
        for word, people in self._words.items():
            if (found := either(source.suspects(word), having(table, source.who, people))) is not None:
                return found
        return None

    @cached_property
    def _trail(self) -> dict[str, Q]:
        certificate = self.cleaned_data["certificate"]
        return trail_of(certificate) if certificate else {}

    @cached_property
    def _words(self) -> dict[str, list[int]]:
        """Maps each word of the search to the people whose name has it."""
        return {
            word: list(User.objects.filter(search_text__contains=searchable(word)).values_list("pk", flat=True))
            for word in words_in(self.cleaned_data["search"])
        }

    def _worded(self, keys: list[Key]) -> list[Event]:
        worded: dict[tuple[str, int], Event] = {}
        related = RelatedRecords()
        for kind in sorted({key.kind for key in keys}):
            for pk, event in self.sources[kind].events([key.id for key in keys if key.kind == kind], related):
                worded[kind, pk] = event
        return [worded[key.kind, key.id] for key in keys]
