"""`labsys backup`: copies the whole laboratory to a file."""

import argparse
import signal
import sys
from pathlib import Path

from labsys.backup import BackupError
from labsys.cli import BadInput
from labsys.cli.startup import add_demo_option, open_database, use_demo_folder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="it holds the laboratory's keys: keep it as secret")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier backup of this name")
    add_demo_option(parser)


def run(options: argparse.Namespace) -> None:
    use_demo_folder(options)
    open_database()
    from django.db import Error

    from labsys.backup import making

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # So that the unfinished file is removed.
    try:
        made = making.make(options.file, overwrite=options.overwrite)
    except BackupError as error:
        raise BadInput(str(error)) from error
    except OSError as error:
        raise BadInput(f"{options.file} cannot be written: {error.strerror}") from error
    except Error as error:
        raise BadInput(f"the database failed during the backup: {error}") from error
    print(f"Backed up {made.rows} rows to {options.file} ({options.file.stat().st_size / 2**20:.1f} MB).")
    if made.locked:
        print(
            f"labsys: warning: this secret key does not open the secrets in {', '.join(made.locked)}. They were copied",
            "still encrypted, and will work only under their own key. Is LABSYS_SECRET_KEY set as for the server?",
            file=sys.stderr,
        )
