"""What each database needs in order to choose quick plans."""

from typing import Any

from django.db import connection
from django.db.models import Index, Q, QuerySet, Subquery
from django.db.models.lookups import IsNull

from labsys.core.models import Change, Job

# Until a laboratory has made this many changes any plan is quick, and statistics would soon mislead.
YOUNG = 5000


def on_connecting(connection: Any, **_signal: Any) -> None:
    if connection.vendor == "postgresql":
        # It would spend longer compiling a list's query than running it.
        connection.connection.execute("SET jit = off")


def any_of(rows: QuerySet[Any]) -> Q:
    """Like `Exists`, but asked anew for each outer row, so that a page ends early.

    Under OR or CASE, PostgreSQL may answer EXISTS by first reading the whole inner table.
    """
    return Q(IsNull(Subquery(rows.order_by().values("pk")[:1]), False))


def leading(field: str, pk: int) -> Q:
    """Matches `field` to `pk`, for rows that are then ordered by that field and a date, from an index of both.

    Given one value, PostgreSQL would take the date's own index, and pass all the years in which the value is absent.
    """
    return Q(**{f"{field}__in": [pk, 0] if connection.vendor == "postgresql" else [pk]})


def by_ids(rows: QuerySet[Any], ids: list[int]) -> list[Any]:
    """Reads a page's rows by their ids, in order, so nothing is joined to rows that are only sorted or skipped.

    Give the rows without the list's filters, or SQLite may start from those and not from the ids.
    """
    found = {each.pk: each for each in rows.filter(pk__in=ids).order_by()}
    return [found[pk] for pk in ids if pk in found]


def index_history(model: Any) -> None:
    """Indexes a history, which has no `Meta`, by user, so the audit log soon finds someone who left years ago."""
    options, name = model.history.model._meta, f"{model._meta.model_name}_history_by_user"
    options.indexes = options.original_attrs["indexes"] = [Index(fields=["history_user", "history_date"], name=name)]


def wants_statistics() -> bool:
    """Whether the planner's statistics should be gathered. PostgreSQL gathers its own."""
    return connection.vendor == "sqlite" and Change.objects.filter(pk__gt=YOUNG).exists()


def gather_statistics(job: Job | None = None) -> None:
    """Runs ANALYZE a table at a time, since nobody can write meanwhile."""
    with connection.cursor() as cursor:
        for table in connection.introspection.django_table_names(only_existing=True):
            cursor.execute(f"ANALYZE {connection.ops.quote_name(table)}")
