"""Stores an import so that all of it appears at one moment, and nobody waits for it.

PostgreSQL does that in one transaction, and so does SQLite with a small import. But SQLite has a single writer, so a
large one goes in steps, each a short transaction:

1. `stage` puts the records aside as `ImportBatch` rows. Nothing depends on those yet.
2. `begin` takes their ids as a `HiddenRange`. From here on the import can only go forward, since history is final.
3. `finish` writes the records and their history batch by batch, unseen, and then deletes the range, which shows them
   all. Last it tells other programs. Any worker can take it up at any step, and two may do so at once.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from django.db import connection, transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments.equipment.hidden import HiddenRange
from instruments.importing.models import ImportBatch, RegisterImport
from instruments.importing.plan import Plan
from instruments.register.models import Customer, Instrument
from labsys.core import feed, records
from labsys.core.db.locks import advisory_lock
from labsys.core.documents import Document, as_data
from labsys.core.records import Edit

BATCH_ROWS = 200
BATCH_CHARACTERS = 200_000
# SQLite keeps no queue: a writer that waits tries again every 100 ms, and must then find it free.
PAUSE_SECONDS = 0.11
LOCK = "register import"
MODELS: dict[str, Any] = {"customer": Customer, "instrument": Instrument}
_OWN_VALUES = ("version", "created_at", "updated_at", "search_text")


def last_ids() -> list[int]:
    """Of customers and instruments. If these are as they were, nothing has been added since."""
    return [model._base_manager.aggregate(last=Max("pk"))["last"] or 0 for model in MODELS.values()]


def needs_steps(plan: Plan) -> bool:
    return connection.vendor == "sqlite" and len(list(_batches([*plan.customers, *plan.instruments]))) > 1


def store_at_once(record: RegisterImport, plan: Plan) -> None:
    """In the caller's transaction."""
    for made in _new_records(plan):
        _insert(record, made)
        feed.announce("created", *made)
    _update_customers(record, plan.updates)


def stage(record: RegisterImport, plan: Plan, after: list[int], attempt: str) -> None:
    """Numbers the records from the ids in `after`, and puts them aside."""
    for stale in ImportBatch.objects.filter(register_import=record).values_list("pk", flat=True):
        with transaction.atomic():
            if HiddenRange.objects.filter(register_import=record).exists():
                return
            ImportBatch.objects.filter(pk=stale, written=False).delete()
    for made, last in zip(_new_records(plan), after, strict=True):
        for pk, each in enumerate(made, last + 1):
            each.pk = pk
    for instrument in plan.instruments:
        instrument.customer = instrument.customer  # Which copies the id that a new customer has only now.
    for name, made in zip(MODELS, _new_records(plan), strict=True):
        for batch in _batches(made):
            rows = [_values(each) for each in batch]
            ImportBatch.objects.create(register_import=record, attempt=attempt, model=name, rows=rows)


def begin(record: RegisterImport, plan: Plan, attempt: str) -> bool:
    """In the caller's transaction. False if another worker has cleared this attempt's batches away."""
    batches = ImportBatch.objects.filter(register_import=record)
    if batches.filter(attempt=attempt).count() != sum(len(list(_batches(m))) for m in _new_records(plan)):
        return False
    ImportBatch.objects.create(register_import=record, attempt=attempt, rows=list(plan.updates.items()))
    for name, made in zip(MODELS, _new_records(plan), strict=True):
        if made:
            ids = {"first_id": made[0].pk, "last_id": made[-1].pk}
            HiddenRange.objects.create(register_import=record, attempt=attempt, model=name, **ids)
    # With the last of each in place, the database numbers on from there, also after a restore.
    owners = [each.customer for each in plan.instruments[-1:] if each.customer._state.adding]
    _insert(record, list({each.pk: each for each in (*owners, *plan.customers[-1:])}.values()))
    _insert(record, plan.instruments[-1:])
    return True


def finish(progress: Callable[[float], None] = lambda fraction: None) -> None:
    """Carries any import that has begun to its end."""
    if not (total := ImportBatch.objects.count()):
        return
    for step in (_write_batch, _publish, _announce_batch):
        done = 0
        while step():
            done += 1
            if step is _write_batch:
                progress(min(1, done / total))
            time.sleep(PAUSE_SECONDS)


@transaction.atomic
def _write_batch() -> bool:
    advisory_lock(LOCK)
    attempts = HiddenRange.objects.values("attempt")
    batch = ImportBatch.objects.filter(attempt__in=attempts, written=False).exclude(model="").order_by("pk").first()
    if batch is None:
        return False
    model, ids = MODELS[batch.model], [row["id"] for row in batch.rows]
    present = set(model._base_manager.filter(pk__in=ids).values_list("pk", flat=True))
    made = [model(**row) for row in batch.rows if row["id"] not in present]
    wanted = [each.external_id for each in made if each.external_id]
    given_meanwhile = model._base_manager.exclude(external_id="").filter(external_id__in=wanted)
    taken = set(given_meanwhile.values_list("external_id", flat=True))
    for each in made:
        if each.external_id in taken:
            note = _("Its id in your ERP, %(id)s, was given to another record during the import.")
            each.notes, each.external_id = f"{note % {'id': each.external_id}}\n{each.notes}".strip(), ""
    _insert(batch.register_import, made)
    batch.rows, batch.written = ids, True
    batch.save()
    return True


@transaction.atomic
def _publish() -> bool:
    advisory_lock(LOCK)
    if not (hidden := HiddenRange.objects.first()):
        return False
    batches = ImportBatch.objects.filter(attempt=hidden.attempt)
    if batches.filter(written=False).exclude(model="").exists():  # It began while this worker was between steps.
        return _write_batch()
    last, record = batches.get(model=""), hidden.register_import
    HiddenRange.objects.all().delete()
    _update_customers(record, dict(last.rows))
    last.delete()
    records.save(record.requested_by, record, Edit({"status": RegisterImport.Status.IMPORTED}))
    return True


@transaction.atomic
def _announce_batch() -> bool:
    """Also clears away what a worker staged in vain."""
    advisory_lock(LOCK)
    ended = ImportBatch.objects.exclude(register_import__status=RegisterImport.Status.IMPORTING)
    if not (batches := list(ended.order_by("pk")[:5])):
        return False
    for batch in batches:
        if batch.written:
            made = MODELS[batch.model].objects.filter(pk__in=batch.rows).order_by("pk")
            feed.announce("created", *made.only("external_id"))
        batch.delete()
    return True


def _new_records(plan: Plan) -> list[Sequence[Any]]:
    return [plan.customers, plan.instruments]


def _batches(made: Sequence[Any]) -> Iterator[Sequence[Any]]:
    """Long notes make a batch shorter, since they are indexed for the search."""
    start = characters = 0
    for end, each in enumerate(made, 1):
        characters += len(each.notes)
        if end - start == BATCH_ROWS or characters >= BATCH_CHARACTERS or end == len(made):
            yield made[start:end]
            start, characters = end, 0


def _values(record: Any) -> Document:
    names = (each.attname for each in record._meta.concrete_fields if each.name not in _OWN_VALUES)
    values = {name: getattr(record, name) for name in names}
    return {name: value and as_data(value) for name, value in values.items()}


def _insert(record: RegisterImport, made: Sequence[Any]) -> None:
    if made:
        for each in made:
            each.advance()
        type(made[0])._base_manager.bulk_create(made, 1000)
        _keep_history(record, made)


def _keep_history(record: RegisterImport, made: Sequence[Any], *, update: bool = False) -> None:
    reason = _("Imported from %(file)s.") % {"file": record.file}
    history = type(made[0]).history
    history.bulk_history_create(made, 1000, update, default_user=record.requested_by, default_change_reason=reason)


def _update_customers(record: RegisterImport, updates: dict[int, dict[str, list[Any]]]) -> None:
    """A value that someone has changed since the file was checked stays theirs."""
    changed = []
    for customer in Customer.objects.select_for_update().filter(pk__in=updates).order_by("pk"):
        values = {name: new for name, (old, new) in updates[customer.pk].items() if getattr(customer, name) == old}
        if "external_id" in values and Customer._base_manager.filter(external_id=values["external_id"]).exists():
            del values["external_id"]
        if values:
            for name, value in {**values, "updated_at": timezone.now()}.items():
                setattr(customer, name, value)
            customer.advance()
            stored = {name: getattr(customer, name) for name in (*values, *_OWN_VALUES)}
            Customer._base_manager.filter(pk=customer.pk).update(**stored)
            changed.append(customer)
    if changed:
        _keep_history(record, changed, update=True)
        feed.announce("updated", *changed)
