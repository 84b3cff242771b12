"""A program: the demo's people and one procedure. It prints their tokens."""

import json
import sys

from labsys.cli.startup import start_django

start_django(migrate=True)

from labsys.core.models import User  # noqa: E402
from labsys.core.services import tokens  # noqa: E402
from labsys.demo.staff import Staff  # noqa: E402

Staff.hire(sys.argv[1]).procedure("P-01", "Dial pressure gauges", "pressure-gauge")
print(json.dumps({user.username: tokens.create(user, user, "tests") for user in User.objects.all()}))
