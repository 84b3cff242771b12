"""`labsys check-register`: checks that the register of certificates is whole."""

import argparse

from labsys.cli import streams
from labsys.cli.startup import add_demo_option, start_django, use_demo_folder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--expect", metavar="HASH", default="", help="a hash noted earlier, which must still be there")
    add_demo_option(parser)


def run(options: argparse.Namespace) -> int:
    use_demo_folder(options)
    start_django()
    from certificates.proof import audit

    found = audit.check(options.expect)
    if found.faults:
        streams.show([*map(str, found.faults), "THE REGISTER IS NOT WHOLE."])
        return 1
    print(f"The register is whole: {found.certificates} certificates in {found.entries} entries.")
    if found.head:
        print(f"Last hash: {found.head}")
    return 0
