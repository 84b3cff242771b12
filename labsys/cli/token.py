"""`labsys token USERNAME`"""

import argparse

from labsys.cli import BadInput
from labsys.cli.startup import add_demo_option, start_django, use_demo_folder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("username")
    parser.add_argument("--name", default="command line", help="what the token is for, as shown in the list")
    parser.add_argument("--scope", action="append", help="limit it to this right, such as read; may be repeated")
    parser.add_argument("--days", type=int, help="days until it expires (default: never)")
    add_demo_option(parser)


def run(options: argparse.Namespace) -> None:
    use_demo_folder(options)
    start_django()
    from labsys.core.errors import Refusal
    from labsys.core.models import User
    from labsys.core.services import tokens

    user = User.objects.filter(username=options.username, is_active=True).first()
    if user is None:
        raise BadInput(f"username: there is no active user {options.username!r}")
    try:
        print(tokens.create(user, user, options.name, options.scope, options.days))
    except Refusal as refusal:
        raise BadInput(str(refusal)) from refusal
