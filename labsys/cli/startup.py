"""What the commands that need the database have in common."""

import argparse
import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from labsys import datadir
from labsys.cli import BadInput
from labsys.core.db import disk

if TYPE_CHECKING:
    from django.db.migrations.executor import MigrationExecutor


def add_demo_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="use the demo laboratory's data folder")


def use_demo_folder(options: argparse.Namespace) -> None:
    if options.demo:
        os.environ.setdefault("LABSYS_DATA_DIR", str(datadir.default(demo=True)))


def exclusive(folder: Path) -> IO[str]:
    """Locks the data folder for this process, until the returned file is closed."""
    lock = (folder / "server.lock").open("w")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        lock.close()
        raise BadInput(f"another `labsys serve`, or a restore, is already using {folder}: stop it first") from None
    return lock


def open_database() -> "MigrationExecutor":
    """Sets Django up and opens the database, of whichever version it is."""
    import django
    from django.db import DatabaseError, connection
    from django.db.migrations.executor import MigrationExecutor

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsys.settings")
    try:
        django.setup()
        return MigrationExecutor(connection)
    except (OSError, DatabaseError) as error:
        setting = (
            "DATABASE_URL" if isinstance(error, DatabaseError) and os.getenv("DATABASE_URL") else "LABSYS_DATA_DIR"
        )
        cause = "the disk is full" if disk.is_full(error) else error
        raise BadInput(f"cannot open the laboratory's data (see {setting}): {cause}") from error


def start_django(*, migrate: bool = False) -> None:
    from django.core.management import call_command

    executor = open_database()
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    if not migrate:
        raise BadInput(
            "this database is empty or from an earlier version: "
            "run `labsys serve` or `labsys migrate` first, or set LABSYS_DATA_DIR"
        )
    call_command("migrate", verbosity=0, interactive=False)


@contextmanager
def named_user(options: argparse.Namespace) -> Iterator[Any]:
    """Yields the user whom a command names. A service's refusal ends the command as bad input."""
    use_demo_folder(options)
    start_django()
    from labsys.core.errors import Refusal
    from labsys.core.models import User

    user = User.objects.filter(username=options.username, is_active=True).first()
    if user is None:
        raise BadInput(f"username: there is no active user {options.username!r}")
    try:
        yield user
    except Refusal as refusal:
        raise BadInput(str(refusal)) from refusal


def secure_the_register() -> str:
    """Puts back triggers that a migration cut short left off, and makes the first key."""
    from certificates.proof import keys
    from labsys.core.db import freezing

    if freezing.missing():
        freezing.install()
    key = keys.ensure()
    issued = "a self-signed key" if key.signer.self_signed else f"a key issued by {key.signer.issuer}"
    return keys.warning(key) or f"Certificates are sealed with {issued}: see Laboratory, Seal and register."


def first_admin_notice(address: str) -> str | None:
    from labsys.core.accounts import people

    path = people.founding_path()
    return path and f"Create the first administrator at {address.rstrip('/')}{path}"
