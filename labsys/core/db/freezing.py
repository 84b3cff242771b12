"""Triggers by which the database itself refuses to change what is final.

They are no part of any migration, because SQLite drops a table's triggers whenever Django rebuilds it. They are lifted
while migrations run, and put back after.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import connection, transaction
from django.db.models import Model, UniqueConstraint

from labsys.core.db import migrated

PREFIX = "frozen_"
MESSAGE = "This record is final: it cannot be changed or deleted"
TRIGGERS = {
    "sqlite": "SELECT name, tbl_name FROM sqlite_master WHERE type = 'trigger'",
    "postgresql": "SELECT tgname, tgrelid::regclass::text FROM pg_trigger WHERE tgenabled <> 'D'",
}
FUNCTION = f"""
    CREATE OR REPLACE FUNCTION {PREFIX}refuse() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END $$
"""


@dataclass(frozen=True)
class Rule:
    """Says which rows are final: `when` is SQL about the row `{row}`. A `closed` table also takes no new such row.

    The `open_columns` may still change while `open_while` holds. PostgreSQL allows no query in a trigger's condition,
    so there each condition becomes a function.
    """

    model: type[Model]
    when: str = "1 = 1"
    closed: bool = False
    open_columns: Sequence[str] = ()
    open_while: str = "1 = 1"

    @property
    def table(self) -> str:
        return self.model._meta.db_table

    def conditions(self) -> dict[str, str]:
        """Returns, for each event, the SQL condition on which it is refused."""
        old, new = (f"({self.when.format(row=row)})" for row in ("OLD", "NEW"))
        update = f"({old} OR {new})" if self.closed else old
        if self.open_columns:
            differs = "IS NOT" if connection.vendor == "sqlite" else "IS DISTINCT FROM"
            fixed = [each.column for each in self.model._meta.concrete_fields if each.column not in self.open_columns]
            changed = " OR ".join(f'NEW."{column}" {differs} OLD."{column}"' for column in fixed)
            update += f" AND ({changed} OR NOT ({self.open_while.format(row='OLD')}))"
        inserts = [new] if self.closed else []
        if connection.vendor == "sqlite":
            inserts += self._replacements()
        return {"update": update, "delete": old} | ({"insert": " OR ".join(inserts)} if inserts else {})

    def _replacements(self) -> Iterator[str]:
        """Yields conditions against SQLite's INSERT OR REPLACE, which deletes a row without running its trigger."""
        meta = self.model._meta
        groups = [[each.name] for each in meta.concrete_fields if each.unique] + [*map(list, meta.unique_together)]
        groups += [list(each.fields) for each in meta.constraints if isinstance(each, UniqueConstraint)]
        columns = {each.name: each.column for each in meta.concrete_fields}
        for names in groups:
            same = " AND ".join(f'there."{columns[name]}" = NEW."{columns[name]}"' for name in names)
            yield f'EXISTS (SELECT 1 FROM "{self.table}" there WHERE {same} AND ({self.when.format(row="there")}))'


_RULES: list[Rule] = []


def freeze(*rules: Rule) -> None:
    _RULES.extend(rules)


def rules() -> list[Rule]:
    """Returns the registered rules, and one for every history table."""
    histories = [model for model in apps.get_models() if hasattr(model, "instance_type")]
    return [*map(Rule, histories), *_RULES]


def missing() -> list[str]:
    """Lists the tables that lack a trigger."""
    present = {name for name, _table in _present()}
    return sorted({rule.table for rule in rules() for name, _sql in _statements(rule) if name not in present})


@transaction.atomic
def install() -> None:
    remove()
    tables = set(connection.introspection.table_names())
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(FUNCTION)
        for rule in rules():
            for _name, statement in _statements(rule) if rule.table in tables else ():
                cursor.execute(statement)


def remove() -> None:
    with connection.cursor() as cursor:
        for name, table in _present():
            cursor.execute(f'DROP TRIGGER "{name}"' + (f" ON {table}" if connection.vendor == "postgresql" else ""))


@contextmanager
def lifted() -> Iterator[None]:
    """Removes the triggers for one transaction, so that nobody else sees the tables without them."""
    with transaction.atomic():
        remove()
        yield
        connection.check_constraints()  # PostgreSQL alters no table that has checks still to make.
        install()


def before_migrating(plan: Sequence[Any] = (), **_signal: Any) -> None:
    if plan:
        remove()


def after_migrating(**_signal: Any) -> None:
    if missing() and migrated.is_up_to_date():
        install()


def _present() -> list[tuple[str, str]]:
    with connection.cursor() as cursor:
        cursor.execute(TRIGGERS[connection.vendor])
        return [(name, table) for name, table in cursor.fetchall() if name.startswith(PREFIX)]


def _statements(rule: Rule) -> Iterator[tuple[str, str]]:
    """Yields each trigger's name, and the SQL that makes it."""
    for event, condition in rule.conditions().items():
        name = f"{PREFIX}{event}_{rule.table}"[:63]
        head = f'CREATE TRIGGER "{name}" BEFORE {event} ON "{rule.table}" FOR EACH ROW'
        if connection.vendor == "sqlite":
            yield name, f"{head} WHEN {condition} BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
            continue
        body = f"""
            BEGIN
                IF {condition} THEN RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END IF;
                RETURN {"OLD" if event == "delete" else "NEW"};
            END"""
        function = f'CREATE OR REPLACE FUNCTION "{name}"() RETURNS trigger LANGUAGE plpgsql AS $${body}$$'
        yield name, f'{function}; {head} EXECUTE FUNCTION "{name}"()'
    if connection.vendor == "postgresql":
        name = f"{PREFIX}truncate_{rule.table}"[:63]
        yield name, f'CREATE TRIGGER "{name}" BEFORE TRUNCATE ON "{rule.table}" EXECUTE FUNCTION {PREFIX}refuse()'
