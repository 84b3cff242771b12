"""The tables as they are after a given set of migrations, whatever today's models say."""

from collections.abc import Collection
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model, QuerySet

Key = tuple[str, ...]
Models = dict[str, type[Model]]
# Whatever else a laboratory holds was made by a user. A first start makes only a sealing key.
SIGNS_OF_USE = ("core_user", "core_laboratory")


def applied() -> set[Key]:
    return set(MigrationRecorder(connection).applied_migrations())


def known() -> set[Key]:
    return set(MigrationLoader(None).graph.nodes)


def models() -> Models:
    """Returns the models that the database has now, by table."""
    state = MigrationLoader(None).project_state(sorted(applied()))  # type: ignore[arg-type]
    found = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


def in_use() -> bool:
    with connection.cursor() as cursor:
        for table in set(SIGNS_OF_USE) & set(connection.introspection.table_names()):
            cursor.execute(f"SELECT 1 FROM {quoted(table)} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


def migrate(wanted: Collection[Key]) -> None:
    """Migrates forwards, without signals, inside the caller's transaction."""

    def settle(action: str, *_details: Any) -> None:
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()  # It alters no table that has checks still to make.

    executor = MigrationExecutor(connection, settle)
    targets: Any = sorted(wanted)
    whole = executor.migration_plan(executor.loader.graph.leaf_nodes())
    if plan := [step for step in whole if (step[0].app_label, step[0].name) in wanted]:
        executor.migrate(targets, plan)


def drop() -> None:
    """Drops only labsys's own tables: the database may hold others."""
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for table in models():
            cursor.execute(f"DROP TABLE {quoted(table)}{cascade}")
    MigrationRecorder(connection).flush()


def rows_of(model: type[Model]) -> QuerySet[Any]:
    return QuerySet(model).order_by("pk")


def last_id(model: type[Model]) -> int:
    if not (field := model._meta.auto_field):
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            asked = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
            cursor.execute(asked, [quoted(model._meta.db_table), field.column])
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        return max(cursor.fetchone()[0] or 0, rows_of(model).values_list("pk", flat=True).last() or 0)


def set_last_id(model: type[Model], last: int) -> None:
    """Sets a table's sequence, so that no id is reused, not even a deleted record's, which an ERP may remember."""
    if not (field := model._meta.auto_field) or not last:
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [quoted(table), field.column, last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])


def quoted(name: str) -> str:
    return connection.ops.quote_name(name)
