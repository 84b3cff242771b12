"""`labsys migrate`: brings the database up to date."""

import argparse

from labsys.cli.startup import first_admin_notice, secure_the_register, start_django


def configure(parser: argparse.ArgumentParser) -> None:
    """Adds no options."""


def run(options: argparse.Namespace) -> None:
    start_django(migrate=True)
    from django.conf import settings

    print("The database is up to date.")
    print(secure_the_register())
    if notice := first_admin_notice(settings.PUBLIC_URL):
        print(notice)
