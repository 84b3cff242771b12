"""The list page that every kind of record shares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.html import format_html
from django_stubs_ext import StrOrPromise

from labsys.core.db.planner import by_ids
from labsys.core.documents import value_at
from labsys.core.files.downloads import table_download
from labsys.core.forms.filters import Filters
from labsys.core.rights import Right
from labsys.core.ui.access import Request
from labsys.tabular.numbers import whole_number

PAGE_SIZE = 50
LAST_PAGE = 100_000


@dataclass(frozen=True)
class ListColumn:
    """A column of a list. `value` is a dotted path, or a function of the record."""

    heading: StrOrPromise
    value: str | Callable[[Any], Any]

    def of(self, record: Any) -> Any:
        value = self.value(record) if callable(self.value) else value_at(record, self.value)
        return value() if callable(value) else value


@dataclass(frozen=True)
class Listing:
    """Records as a table whose first column links to each."""

    columns: Sequence[ListColumn]
    records: Sequence[Any]
    url: Callable[[Any], str] = lambda record: record.get_absolute_url()

    def rows(self) -> list[tuple[str, list[Any]]]:
        return [(self.url(record), [column.of(record) for column in self.columns]) for record in self.records]


def badge(style: str, words: StrOrPromise) -> str:
    return format_html('<span class="badge {}">{}</span>', style, words)


def page_of(
    request: Request, records: QuerySet[Any], size: int = PAGE_SIZE, unfiltered: QuerySet[Any] | None = None
) -> tuple[list[Any], dict[str, int | None]]:
    """Returns the records of the page that the address asks for, and what the pager needs."""
    page = min(whole_number(request.GET.get("page", ""), 9) or 1, LAST_PAGE)
    ids = list(records.values_list("pk", flat=True)[(page - 1) * size : page * size + 1])
    pager = {"page": page, "previous": page - 1, "next": page + 1 if ids[size:] else None}
    return by_ids(records if unfiltered is None else unfiltered, ids[:size]), pager


def list_page(
    request: Request,
    title: StrOrPromise,
    records: QuerySet[Any],
    filters: type[Filters],
    columns: Sequence[ListColumn],
    *,
    empty: StrOrPromise,
    actions: Sequence[tuple[Right, StrOrPromise, str]] = (),
    exported: Sequence[ListColumn] = (),
    **listing: Any,
) -> HttpResponse:
    """Renders or exports a list. `empty` says how to fill it, and an export adds the `exported` columns.

    No total is shown: counting a large table is slower than reading a page.
    """
    chosen = filters(request.GET, records, request=request)
    if form := request.GET.get("export"):
        every = [*columns, *exported]
        rows = ([column.of(record) for column in every] for record in chosen.qs.iterator(1000))
        return table_download(form, title, [column.heading for column in every], rows)
    found, pager = page_of(request, chosen.qs, unfiltered=records)
    context = {
        **pager,
        "title": title,
        "filters": chosen.form,
        "filtered": any(request.GET.values()),
        "listing": Listing(columns, found, **listing),
        "empty": empty,
        "actions": [(label, url) for right, label, url in actions if right in request.user.rights],
    }
    return render(request, "list.html", context)
