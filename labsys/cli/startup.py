"""What the commands that need the database have in common."""

import argparse
import os

from labsys import datadir
from labsys.cli import BadInput


def add_demo_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="use the demo laboratory's data folder")


def use_demo_folder(options: argparse.Namespace) -> None:
    if options.demo:
        os.environ.setdefault("LABSYS_DATA_DIR", str(datadir.default(demo=True)))


def start_django(*, migrate: bool = False) -> None:
    import django
    from django.core.management import call_command
    from django.db import DatabaseError, connection
    from django.db.migrations.executor import MigrationExecutor

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsys.settings")
    try:
        django.setup()
        executor = MigrationExecutor(connection)
    except (OSError, DatabaseError) as error:
        raise BadInput(f"cannot open the laboratory's data: {error}") from error
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    if not migrate:
        raise BadInput(
            "this database is empty or from an earlier version: run `labsys serve` first, or set LABSYS_DATA_DIR"
        )
    call_command("migrate", verbosity=0, interactive=False)
