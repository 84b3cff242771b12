"""Tells other programs what has changed: each change is a row, written in the same transaction."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import Max, Model
from django.db.models.signals import post_save
from django.urls import reverse

from labsys.core import outbox
from labsys.core.db.locks import advisory_lock
from labsys.core.models import Change

SAVED = ("created", "updated")
BATCH = 1000


@dataclass(frozen=True)
class Watched:
    """A model in the feed. `shown_in` gives the records whose own JSON changes with this one."""

    name: str
    route: str
    events: Sequence[str]
    shown_in: Callable[[Any], Iterable[Model | None]]


_WATCHED: dict[type[Model], Watched] = {}


def watch(
    model: type[Model],
    name: str,
    events: Sequence[str] = SAVED,
    shown_in: Callable[[Any], Iterable[Model | None]] = lambda record: (),
) -> None:
    """Adds a model to the feed. `created` and `updated` are noticed; for other events a service calls `announce`."""
    _WATCHED[model] = Watched(name, f"api:{model._meta.model_name}-detail", events, shown_in)
    if "updated" in events:
        post_save.connect(_saved, model)


def is_watched(model: type[Model]) -> bool:
    return model in _WATCHED


def types() -> list[str]:
    return [f"{each.name}.{event}" for each in _WATCHED.values() for event in each.events]


def announce(event: str, *records: Model) -> None:
    changes = [change for record in records for change in _changes(event, record)]
    Change.objects.bulk_create(changes, BATCH)
    outbox.post((change.type, change.at, about(change)) for change in changes)


def about(change: Change) -> dict[str, Any]:
    """Describes a changed record by its ids and path. The receiver fetches it, as it is now, with its own token."""
    name = change.type.partition(".")[0]
    route = next(each.route for each in _WATCHED.values() if each.name == name)
    return {"id": change.record, "external_id": change.external_id, "path": reverse(route, args=[change.record])}


def number_committed() -> None:
    """Gives committed changes their positions, under a lock. Ids will not do: a lower one may commit later."""
    unnumbered = Change.objects.filter(position=None).order_by("pk")
    while unnumbered.exists():
        with transaction.atomic():
            advisory_lock("feed")
            last = Change.objects.aggregate(last=Max("position"))["last"] or 0
            batch = list(unnumbered[:BATCH])
            for position, change in enumerate(batch, last + 1):
                change.position = position
            Change.objects.bulk_update(batch, ["position"], 200)
        if len(batch) < BATCH:
            return


def _saved(instance: Model, created: bool, raw: bool, update_fields: Any, **_signal: Any) -> None:
    if not raw and not update_fields:
        announce("created" if created else "updated", instance)


def _changes(event: str, record: Model) -> Iterable[Change]:
    watched = _WATCHED[type(record)]
    assert event in watched.events
    yield Change(type=f"{watched.name}.{event}", record=record.pk, external_id=getattr(record, "external_id", ""))
    for holder in watched.shown_in(record) if event in SAVED else ():
        yield from _changes("updated", holder) if holder else ()
