"""The one way in which a record is changed: locked, checked, and kept in its history."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from labsys.core.db.locks import advisory_lock
from labsys.core.documents import as_data, set_at, value_at
from labsys.core.errors import EditConflict, Invalid, Problem
from labsys.core.models import Record, Referenced, StoredFile, User

R = TypeVar("R", bound=Record)


@dataclass(frozen=True)
class Edit:
    """New values by dotted path. Where `seen` has a path, the change holds only if that is still its value."""

    changes: Mapping[str, Any]
    seen: Mapping[str, Any] = field(default_factory=dict)
    reason: str = ""

    def touches(self, *names: str) -> bool:
        return any(path == name or path.startswith(f"{name}.") for path in self.changes for name in names)


def lock(record: R) -> R:
    """Returns the record as it is now, locked until the transaction ends."""
    if record._state.adding:
        return record
    return record._meta.model._base_manager.select_for_update().get(pk=record.pk)


def save(actor: User | None, record: R, edit: Edit) -> R:
    try:
        with transaction.atomic():
            record = lock(record)
            _apply(actor, record, edit)
    except IntegrityError:
        # Another transaction took a unique value after the check. It has committed, so the check now sees it.
        with _as_invalid():
            record.validate_unique()
            record.validate_constraints()
        raise
    return record


def _apply(actor: User | None, record: Record, edit: Edit) -> None:
    conflicts = {
        path: value_at(record, path)
        for path, value in edit.changes.items()
        if path in edit.seen and as_data(value_at(record, path)) not in (edit.seen[path], as_data(value))
    }
    if conflicts and not record._state.adding:
        raise EditConflict(conflicts, str(record.history.first().history_user or _("Someone")))
    before, known_as = _state(record), getattr(record, "external_id", "")
    for path, value in edit.changes.items():
        if isinstance(value, StoredFile) and value.pk is None:
            value.save()
        set_at(record, path, value)
    if isinstance(record, Referenced) and record.external_id not in ("", known_as):
        # An upsert of this id waits, and then finds it.
        advisory_lock(f"{record._meta.model_name} {record.external_id}")
    if record._state.adding or _state(record) != before:
        validate(record)
        keep(actor, record, edit.reason)


def validate(record: Record) -> None:
    with _as_invalid():
        # A model's own checks take its fields as sound, so they come second.
        record.clean_fields(exclude={"password"})
        record.full_clean(exclude={"password"})


@contextmanager
def _as_invalid() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise Invalid(
            *(
                Problem("" if path == NON_FIELD_ERRORS else path, message)
                for path, messages in error.message_dict.items()
                for message in messages
            )
        ) from error


def keep(actor: User | None, record: Any, reason: str = "") -> None:
    """Saves a record that the caller has locked and checked."""
    record._history_user = actor
    record._change_reason = reason
    record.save()


def required_text(path: str, text: str, message: str) -> str:
    if not text.strip():
        raise Invalid.at(path, message)
    return text.strip()


def _state(record: Record) -> list[Any]:
    return [getattr(record, each.attname) for each in record._meta.fields]
