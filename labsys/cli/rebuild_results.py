"""`labsys rebuild-results`: writes the table of result points anew."""

import argparse

from labsys.cli.startup import add_demo_option, start_django, use_demo_folder

configure = add_demo_option


def run(options: argparse.Namespace) -> None:
    use_demo_folder(options)
    start_django()
    from certificates.register import result_points

    print(f"Result points written: {result_points.rebuild()}.")
