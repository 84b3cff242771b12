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
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import call_command
    from django.db import DatabaseError, connection
    from django.db.migrations.executor import MigrationExecutor

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsys.settings")
    try:
        django.setup()
        executor = MigrationExecutor(connection)
    except ImproperlyConfigured as error:
        raise BadInput(str(error)) from error
    except (OSError, DatabaseError) as error:
        raise BadInput(f"cannot open the laboratory's data: {error}") from error
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    if not migrate:
        raise BadInput(
            "this database is empty or from an earlier version: "
            "run `labsys serve` or `labsys migrate` first, or set LABSYS_DATA_DIR"
        )
    call_command("migrate", verbosity=0, interactive=False)


def secure_the_register() -> str:
    """Puts back triggers that a migration cut short left off, and makes the first key."""
    from certificates.proof import keys
    from labsys.core import freezing

    if freezing.missing():
        freezing.install()
    key = keys.ensure()
    issued = "a self-signed key" if key.signer.self_signed else f"a key issued by {key.signer.issuer}"
    return keys.warning(key) or f"Certificates are sealed with {issued}: see Laboratory, Seal and register."


def founding_notice(address: str) -> str | None:
    from labsys.core.services import people

    path = people.founding_path()
    return path and f"Create the first administrator at {address.rstrip('/')}{path}"
