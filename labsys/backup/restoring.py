"""Brings a backup back, in one transaction: its migrations, then its rows, then the migrations made since."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, connection
from django.db.models import Model

from labsys import __version__
from labsys.backup import BackupError, archive, making, schema, values
from labsys.core.db import freezing, trigrams


def check(path: Path) -> archive.Header:
    """Checks that the file is whole, and that this version can restore it."""
    header = archive.check(path)
    if _numbers(header.version) > _numbers(__version__) or _migrations(header) - schema.known():
        raise BackupError(f"{path} is from a later version of labsys ({header.version}): upgrade this one first")
    return header


def restore(path: Path) -> archive.Header:
    _require_empty()
    header = check(path)
    wanted = _migrations(header)
    with _one_transaction(), archive.opened(path) as reader:
        _require_empty()
        trigrams.remove()
        if schema.applied() - wanted:
            schema.drop()
        schema.migrate(wanted)
        _load(reader, schema.models())
        schema.migrate(schema.known())
        emit_post_migrate_signal(0, False, connection.alias)
        making.note(path, datetime.fromisoformat(header.made_at))
    return header


def _require_empty() -> None:
    if schema.in_use():
        raise BackupError("this installation holds a laboratory already: restore into an empty data folder or database")
    if schema.applied() - schema.known():
        raise BackupError("this database was set up by a later version of labsys: restore into an empty one")


@contextmanager
def _one_transaction() -> Iterator[None]:
    # SQLite alters tables only with its foreign keys off, and cannot turn them off inside a transaction.
    with connection.constraint_checks_disabled(), freezing.lifted():
        if connection.vendor == "postgresql":  # A web server may be up, and offering to make the first user.
            with connection.cursor() as cursor:
                for table in sorted(set(schema.SIGNS_OF_USE) & set(connection.introspection.table_names())):
                    cursor.execute(f"LOCK TABLE {schema.quoted(table)}")
        yield


def _load(reader: archive.Reader, models: schema.Models) -> None:
    with connection.cursor() as cursor:
        for name in models:
            cursor.execute(f"DELETE FROM {schema.quoted(name)}")
    for table, rows in reader.tables():
        model = models.pop(table.name, None)
        if model is None or set(table.columns) != {each.column for each in model._meta.local_concrete_fields}:
            raise BackupError(f"the backup's table {table.name} is not as this version's migrations make it")
        try:
            _insert(model, table, rows)
        except DatabaseError as error:
            raise BackupError(f"nothing was restored, since the database refused {table.name}: {error}") from error
        schema.set_last_id(model, table.last_id)
    if models:
        raise BackupError(f"the backup lacks the table {min(models)}")
    connection.check_constraints()


def _insert(model: type[Model], table: archive.Table, rows: Iterable[archive.Row]) -> None:
    """Inserts rows by plain SQL, since the models would set times, write history and announce changes."""
    fields = {each.column: each for each in model._meta.local_concrete_fields}
    storers = [values.storer(fields[column]) for column in table.columns]
    stored = ([None if v is None else store(v) for store, v in zip(storers, row, strict=True)] for row in rows)
    target = f"{schema.quoted(table.name)} ({', '.join(map(schema.quoted, table.columns))})"
    cursor: Any
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in stored:
                    copy.write_row(row)
        else:
            statement = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(storers))})"
            for row in stored:  # Django's `executemany` would keep every row in memory.
                cursor.execute(statement, row)


def _migrations(header: archive.Header) -> set[schema.Key]:
    return set(map(tuple, header.migrations))


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]
