"""`labsys restore`: brings a backup back into an empty installation."""

import argparse
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path

from labsys.backup import BackupError
from labsys.cli import BadInput
from labsys.cli.startup import exclusive, open_database


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="made by `labsys backup`")
    parser.add_argument("--check", action="store_true", help="only check that the file is whole, and restore nothing")


def run(options: argparse.Namespace) -> None:
    open_database()
    from django.conf import settings
    from django.db import Error

    from labsys.backup import restoring

    try:
        with nullcontext() if options.check else exclusive(settings.DATA_DIR):
            header = (restoring.check if options.check else restoring.restore)(options.file)
    except BackupError as error:
        raise BadInput(str(error)) from error
    except OSError as error:
        raise BadInput(f"{error.filename or options.file} cannot be read: {error.strerror}") from error
    except Error as error:
        raise BadInput(f"nothing was restored, since the database failed: {error}") from error
    backup = f"backup made by labsys {header.version} on {datetime.fromisoformat(header.made_at):%Y-%m-%d at %H:%M} UTC"
    print(f"The {backup} is whole." if options.check else f"Restored the {backup}. Start the server.")
