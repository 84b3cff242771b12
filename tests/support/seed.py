"""A program: migrates a server's database, and fills it with `nothing`, the `demo`, or its `staff` and a procedure."""

import json
import os
import sys

from labsys.cli.startup import start_django

start_django(migrate=True)

from django.conf import settings  # noqa: E402

from labsys import demo  # noqa: E402
from labsys.core.accounts import tokens  # noqa: E402
from labsys.core.models import Job, User  # noqa: E402
from labsys.demo.staff import Staff  # noqa: E402

password = os.environ["LABSYS_DEMO_PASSWORD"]
if sys.argv[1] == "demo":
    demo.prepare(password)
    # No worker listens to this queue. Whoever asks for a PDF hurries its job on, so only the wanted ones are made.
    Job.objects.filter(handler="certificate").update(queue="on-request")
elif sys.argv[1] == "staff":
    Staff.hire(password).procedure("P-01", "Dial pressure gauges", "pressure-gauge")

users = User.objects.filter(username__in=["technician", "manager", "admin", "erp"])
made = {user.username: tokens.create(user, user, "tests") for user in users}
(settings.DATA_DIR / "tokens.json").write_text(json.dumps(made))
