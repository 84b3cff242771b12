"""`labsys account`: unlocks a user, prints their password link, or resets their second factor."""

import argparse

from labsys.cli.startup import add_demo_option, named_user


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["unlock", "password-link", "reset-second-factor"])
    parser.add_argument("username")
    add_demo_option(parser)


def run(options: argparse.Namespace) -> None:
    with named_user(options) as user:
        from labsys.core.accounts import rescue

        if options.action == "password-link":
            print(rescue.operators_password_link(user))
        elif options.action == "unlock":
            print(f"{user.username} is unlocked." if rescue.unlock(None, user) else f"{user.username} was not locked.")
        else:
            rescue.reset_second_factor(None, user)
            print(f"{user.username} has no second factor now.")
