"""A record's history in the words of its own form."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labsys.core.documents import value_at
from labsys.core.forms.layout import Fields, Section, all_fields, display
from labsys.core.models import Record, User


@dataclass(frozen=True)
class Change:
    label: str
    old: str
    new: str


@dataclass(frozen=True)
class Entry:
    when: datetime.datetime
    who: User | None
    what: str
    changes: list[Change]
    reason: str


# By path, a field's label and its value in words.
Words = dict[str, tuple[str, str]]


def state_in(copy: Any) -> Any:
    """Rebuilds the record as a row of its history has it."""
    return copy.instance_type(**{field.attname: getattr(copy, field.attname) for field in copy.tracked_fields})


def in_words(field: forms.Field, value: Any) -> str:
    return display(field, timezone.localtime(value) if isinstance(value, datetime.datetime) else value)


def worded(record: Any, fields: Fields) -> Words:
    return {
        path: (capfirst(str(field.label)), in_words(field, value_at(record, path))) for path, field in fields.items()
    }


def differences(before: Words, now: Words) -> list[Change]:
    changes = []
    for path, (label, _text) in (before | now).items():
        old, new = (words[path][1] if path in words else "" for words in (before, now))
        if old != new:
            changes.append(Change(label, old, new))
    return changes


def entries_of(record: Record, layout: Callable[[Any], Iterable[Section]], subject: str = "") -> list[Entry]:
    """Lists a record's changes. `layout` is asked for each state, so an old value shows in the unit it had then."""
    entries: list[Entry] = []
    before: Words = {}
    for copy in record.history.select_related("history_user").order_by("history_id"):
        then = state_in(copy)
        now = worded(then, all_fields(layout(then)))
        changes = differences(before, now)
        action = _("Created") if copy.history_type == "+" else _("Changed")
        what = f"{subject}: {action}" if subject else action
        if changes or copy.history_change_reason:
            entries.append(Entry(copy.history_date, copy.history_user, what, changes, copy.history_change_reason or ""))
        before = now
    return entries


def history_page(request: HttpRequest, record: Any, entries: Iterable[Entry]) -> HttpResponse:
    newest_first = sorted(entries, key=lambda entry: entry.when, reverse=True)
    page = Paginator(newest_first, 200).get_page(request.GET.get("page"))
    context = {
        "title": _("History of %(record)s") % {"record": record},
        "record": record,
        "entries": page,
        "page": page.number,
        "previous": page.number - 1,
        "next": page.number + 1 if page.has_next() else None,
    }
    return render(request, "history.html", context)
