"""Whether the database's tables are those that today's models describe."""

from django.db import connection


def is_up_to_date() -> bool:
    """Whether all migrations are applied. If not, tables may lack the columns that triggers and indexes name."""
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())
