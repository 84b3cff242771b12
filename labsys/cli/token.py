"""`labsys token USERNAME`"""

import argparse
import os

from labsys import datadir
from labsys.cli import BadInput
from labsys.cli.startup import start_django


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("username")
    parser.add_argument("--name", default="command line", help="what the token is for, as shown in the list")
    parser.add_argument("--demo", action="store_true", help="use the demo laboratory's data folder")


def run(options: argparse.Namespace) -> None:
    if options.demo:
        os.environ.setdefault("LABSYS_DATA_DIR", str(datadir.default(demo=True)))
    start_django()
    from labsys.core.errors import Refusal
    from labsys.core.models import User
    from labsys.core.services import tokens

    user = User.objects.filter(username=options.username, is_active=True).first()
    if user is None:
        raise BadInput(f"username: there is no active user {options.username!r}")
    try:
        print(tokens.create(user, user, options.name))
    except Refusal as refusal:
        raise BadInput(str(refusal)) from refusal
