"""Writes a backup while the laboratory works on."""

import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import IO, Any

from django.db import connection, transaction
from django.db.models import BinaryField, Model
from django.utils import timezone

from labsys import __version__
from labsys.backup import BackupError, archive, schema, values
from labsys.core.models import Backup, SecretField

ROWS_PER_CHUNK = 50


@dataclass
class BackupSummary:
    """Sums a backup up. `locked` counts, by table, the secrets that this installation's key did not open."""

    at: datetime
    rows: int = 0
    locked: Counter[str] = field(default_factory=Counter)


def make(path: Path, *, overwrite: bool = False) -> BackupSummary:
    if os.path.lexists(path) and not (path.is_file() and archive.is_backup(path)):
        raise BackupError(f"{path} exists and is not a backup: name a new file")
    if path.exists() and not overwrite:
        raise _taken(path)
    with _atomically(path, overwrite) as file, _snapshot():
        made, migrations = BackupSummary(timezone.now()), schema.applied()
        if not schema.in_use():
            raise BackupError("there is no laboratory here: set LABSYS_DATA_DIR or DATABASE_URL as for the server")
        if migrations - schema.known():
            raise BackupError("this database is from a later version of labsys: back it up with that version")
        header = archive.Header(__version__, made.at.isoformat(), sorted(map(list, migrations)))
        archive.write(file, header, (_table(model, made) for _name, model in sorted(schema.models().items())))
    if migrations == schema.known():
        note(path, made.at)
    return made


def note(path: Path, made_at: datetime) -> None:
    name = "".join(c for c in path.name if c.isprintable())
    Backup.objects.create(made_at=made_at, name=name, size=path.stat().st_size)


def _table(model: type[Model], made: BackupSummary) -> tuple[archive.Table, Iterator[archive.Row]]:
    name, fields = model._meta.db_table, model._meta.local_concrete_fields
    binary = [at for at, each in enumerate(fields) if isinstance(each, BinaryField)]
    secret = {at: each for at, each in enumerate(fields) if isinstance(each, SecretField)}

    def rows() -> Iterator[archive.Row]:
        stored = schema.rows_of(model).values_list(*map(values.selected, fields))
        for row in map(list, stored.iterator(1 if binary else ROWS_PER_CHUNK)):
            for at, each in secret.items():
                row[at] = values.unlocked(each, row[at])
                if isinstance(row[at], dict):
                    made.locked[name] += 1
            made.rows += 1
            yield row

    return archive.Table(name, [str(each.column) for each in fields], binary, schema.last_id(model)), rows()


@contextmanager
def _snapshot() -> Iterator[None]:
    """Opens a transaction that sees one moment, and that no writer waits for."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    sqlite: Any = connection
    sqlite.ensure_connection()
    usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"  # The usual one takes the write lock.
    try:
        with transaction.atomic():
            yield
    finally:
        sqlite.transaction_mode = usual


@contextmanager
def _atomically(path: Path, overwrite: bool) -> Iterator[IO[bytes]]:
    """Opens a file for its owner alone, which gets its name only when all of it is on the disk."""
    descriptor, name = tempfile.mkstemp(".partial", ".labsys-", path.parent)
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        if overwrite:
            draft.replace(path)
        else:
            _name_anew(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def _name_anew(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:  # Either the name was taken meanwhile, or this is a memory stick or a share, which has no links.
        if os.path.lexists(path):
            raise _taken(path) from None
        draft.rename(path)


def _taken(path: Path) -> BackupError:
    return BackupError(f"{path} exists already: name a new file, or add --overwrite")
