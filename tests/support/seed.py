"""A program: the demo's people and one procedure, for a server whose test needs no more and so starts sooner."""

import os

from labsys.cli.startup import start_django

start_django(migrate=True)

from labsys.demo.staff import Staff  # noqa: E402

Staff.hire(os.environ["LABSYS_DEMO_PASSWORD"]).procedure("P-01", "Dial pressure gauges", "pressure-gauge")
