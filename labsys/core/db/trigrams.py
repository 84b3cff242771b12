"""Indexes that find a word anywhere in a table's text: FTS5 on SQLite, and pg_trgm on PostgreSQL.

They are no part of any migration, since a database may lack either and then does without. On SQLite triggers feed them,
which Django drops when it rebuilds a table, so they are removed before migrations and built anew after.
"""

import logging
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from django.db import DatabaseError, OperationalError, connection, transaction
from django.db.models import Model

from labsys.core.db import migrated

logger = logging.getLogger(__name__)

PREFIX = "trigrams_"
PRESENT = {
    "sqlite": "SELECT name FROM sqlite_master WHERE sql LIKE 'CREATE VIRTUAL TABLE%'",
    "postgresql": "SELECT indexname FROM pg_indexes WHERE schemaname = current_schema()",
}
EVENTS = ("insert", "update", "delete")

_INDEXED: list[type[Model]] = []


def index(*models: Any) -> None:
    """Registers tables that grow with the years, to index their `search_text` and history, whichever they have."""
    for model in models:
        _INDEXED.extend([model] if hasattr(model, "search_text") else [])
        _INDEXED.extend([model.history.model] if hasattr(model, "history") else [])


def text_fields(history: Any) -> list[str]:
    return [each.name for each in history.tracked_fields if each.get_internal_type() in ("CharField", "TextField")]


def candidates(model: type[Model], word: str, most: int) -> list[int]:
    """Finds up to `most` ids. If fewer, they include every row that has the word in any case, and maybe others."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite" and model in _INDEXED and len(word) >= 3:
            pieces = dict.fromkeys(word[at : at + 3].replace('"', '""') for at in range(min(len(word) - 2, 50)))
            asked = " ".join(f'"{piece}"' for piece in pieces)
            with suppress(OperationalError):  # There is no index.
                cursor.execute(f"SELECT rowid FROM {_name(model)}(%s) LIMIT {most}", [asked])
                return [pk for (pk,) in cursor.fetchall()]
        holds = f"upper({_text(model)}) LIKE upper(%s) ESCAPE '\\'"
        pattern = f"%{connection.ops.prep_for_like_query(word)}%"
        cursor.execute(f"SELECT {_key(model)} FROM {model._meta.db_table} WHERE {holds} LIMIT {most}", [pattern])
        return [pk for (pk,) in cursor.fetchall()]


def install() -> None:
    wanted, present = {_name(model): model for model in _INDEXED}, _present()
    _drop(present - wanted.keys())
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            for name in sorted(wanted.keys() - present):
                for statement in _statements(wanted[name]):
                    cursor.execute(statement)
    except DatabaseError as error:
        logger.warning("Searches do without an index, which the database could not make: %s", error)


def remove() -> None:
    _drop(_present())


def before_migrating(plan: Sequence[Any] = (), **_signal: Any) -> None:
    if plan and connection.vendor == "sqlite":
        remove()


def after_migrating(**_signal: Any) -> None:
    if migrated.is_up_to_date():
        install()


def _key(model: type[Model]) -> str:
    return str(model._meta.pk.column)


@cache
def _text(model: type[Model], row: str = "") -> str:
    names = ["search_text"] if hasattr(model, "search_text") else [*text_fields(model), "history_change_reason"]
    return " || ' ' || ".join(f"""coalesce({row}"{name}", '')""" for name in names)


def _name(model: type[Model]) -> str:
    """Names an index after its columns, so that an index of other ones is replaced."""
    return f"{PREFIX}{model._meta.model_name}_{zlib.crc32(_text(model).encode()):08x}"


def _present() -> set[str]:
    with connection.cursor() as cursor:
        cursor.execute(PRESENT[connection.vendor])
        return {name for (name,) in cursor.fetchall() if name.startswith(PREFIX)}


@transaction.atomic
def _drop(names: set[str]) -> None:
    with connection.cursor() as cursor:
        for name in names:
            if connection.vendor == "postgresql":
                cursor.execute(f"DROP INDEX {name}")
                continue
            for event in EVENTS:
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}_on_{event}")
            cursor.execute(f"DROP TABLE {name}")


def _statements(model: type[Model]) -> Iterator[str]:
    name, table, key, text = _name(model), model._meta.db_table, _key(model), _text(model)
    if connection.vendor == "postgresql":
        yield "CREATE EXTENSION IF NOT EXISTS pg_trgm"
        yield f"CREATE INDEX {name} ON {table} USING gin (upper({text}) gin_trgm_ops) WITH (fastupdate = off)"
        yield f"ANALYZE {table}"
        return
    old, new = _text(model, "OLD."), _text(model, "NEW.")
    add = f"INSERT INTO {name} (rowid, text) VALUES (NEW.{key}, {new});"
    forget = f"INSERT INTO {name} ({name}, rowid, text) VALUES ('delete', OLD.{key}, {old});"
    yield f"CREATE VIRTUAL TABLE {name} USING fts5(text, tokenize=trigram, content='', detail=none, columnsize=0)"
    yield f"INSERT INTO {name} (rowid, text) SELECT {key}, {text} FROM {table} ORDER BY {key}"
    bodies = f"BEGIN {add}", f"WHEN {old} <> {new} BEGIN {forget} {add}", f"BEGIN {forget}"
    for event, body in zip(EVENTS, bodies, strict=True):
        yield f"CREATE TRIGGER {name}_on_{event} AFTER {event} ON {table} {body} END"
