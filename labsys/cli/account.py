"""`labsys account ACTION USERNAME`"""

import argparse

from labsys.cli import BadInput
from labsys.cli.startup import add_demo_option, start_django, use_demo_folder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["unlock", "password-link", "reset-second-factor"])
    parser.add_argument("username")
    add_demo_option(parser)


def run(options: argparse.Namespace) -> None:
    use_demo_folder(options)
    start_django()
    from labsys.core.accounts import rescue
    from labsys.core.errors import Refusal
    from labsys.core.models import User

    user = User.objects.filter(username=options.username, is_active=True).first()
    if user is None:
        raise BadInput(f"username: there is no active user {options.username!r}")
    try:
        if options.action == "password-link":
            print(rescue.operators_password_link(user))
        elif options.action == "unlock":
            print(f"{user.username} is unlocked." if rescue.unlock(None, user) else f"{user.username} was not locked.")
        else:
            rescue.reset_second_factor(None, user)
            print(f"{user.username} has no second factor now.")
    except Refusal as refusal:
        raise BadInput(str(refusal)) from refusal
