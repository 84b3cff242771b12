"""The `labsys` command. Each subcommand is a module with `configure(parser)` and `run(options)`."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from labsys import __version__
from labsys.core.db import disk

# A subcommand's module is imported only when it is called, so that `evaluate` never loads Django.
COMMANDS = {
    "serve": "migrate the database and serve the laboratory",
    "migrate": "bring the database up to date, for a laboratory that gunicorn serves",
    "token": "print a new API token for a user",
    "account": "unlock a user, print their password link, or reset their second factor",
    "evaluate": "print a worksheet's result",
    "read-log": "print what a logger's file holds",
    "verify": "check a certificate's seal, and recompute its results",
    "check-register": "check that the register of certificates is whole",
    "rebuild-results": "write the table of result points anew from the certificates' evaluations",
    "validate": "run the published examples, and write the validation report",
    "backup": "copy the whole laboratory to a file, also while it is being served",
    "restore": "bring a backup back into an empty installation",
}


class BadInput(Exception):
    """Ends a command with exit status 2 and one line on standard error."""


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = argparse.ArgumentParser(prog="labsys", description="A system for calibration laboratories.")
    parser.add_argument("--version", action="version", version=f"labsys {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if name in arguments[:1]:
            module = import_module(f"labsys.cli.{name.replace('-', '_')}")
            module.configure(subparser)
            subparser.set_defaults(run=module.run)
    options = parser.parse_args(arguments)
    try:
        return options.run(options) or 0
    except Exception as error:
        if not (words := _in_words(error)):
            raise
        print("labsys:", " ".join(words.split()), file=sys.stderr)
        return 2


def _in_words(error: Exception) -> str:
    """Returns the message for an error that the operator can mend, and an empty one for any other."""
    if isinstance(error, BadInput):
        return str(error)
    if disk.is_full(error):
        return "the disk is full: make room, and run the command again"
    from django.core.exceptions import ImproperlyConfigured

    return str(error) if isinstance(error, ImproperlyConfigured) else ""
