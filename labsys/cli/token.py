"""`labsys token`: prints a new API token for a user."""

import argparse

from labsys.cli.startup import add_demo_option, named_user


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("username")
    parser.add_argument("--name", default="command line", help="what the token is for, as shown in the list")
    parser.add_argument("--scope", action="append", help="limit it to this right, such as read; may be repeated")
    parser.add_argument("--days", type=int, help="days until it expires (default: never)")
    add_demo_option(parser)


def run(options: argparse.Namespace) -> None:
    with named_user(options) as user:
        from labsys.core.accounts import tokens

        print(tokens.create(user, user, options.name, options.scope, options.days))
