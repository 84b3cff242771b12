"""A program: analyses a bad standard's impact, and prints the seconds and the routes' names as a line of JSON.

For each name that it then reads, it makes one request and prints its seconds.
"""

import json
import sys
import time
from functools import partial

from labsys.cli.startup import start_django

start_django()

from django.test import Client  # noqa: E402

from benchmarks.decade.routes import API, routes  # noqa: E402
from benchmarks.figures import seconds  # noqa: E402
from certificates.register.models import Certificate  # noqa: E402
from labsys.core import jobs  # noqa: E402
from labsys.core.accounts import tokens  # noqa: E402
from labsys.core.models import User  # noqa: E402
from traceability.chain.links import Reliance  # noqa: E402
from traceability.impact import services  # noqa: E402
from traceability.impact.models import Impact  # noqa: E402


def analyse(count: int) -> tuple[int, float]:
    standard = Certificate.objects.earliest("pk").relied_on.earliest("pk").standard
    days = Reliance(standard).certificates().reverse().values_list("run__calibrated_on", flat=True)
    found = {"errors": [[-1, 0.01], [2, 0.01]]}
    manager = User.objects.get(username="manager")
    analysis = services.start(manager, standard, days[count - 1], days[0], found, "Made up")
    taken = seconds(partial(jobs.run, jobs.latest("impact", analysis.pk).pk))
    moved = analysis.impacts.filter(effect__in=services.MATTERING).count()
    assert moved >= count and not analysis.impacts.filter(effect=Impact.Effect.NOT_EVALUATED).exists()
    return analysis.impacts.count(), taken


def clients() -> dict[tuple[bool, bool], Client]:
    """By whether it is for the portal, and for the API."""
    made = {}
    for portal, user in enumerate(User.objects.get(username=name) for name in ("manager", "customer")):
        token = tokens.create(user, user, "benchmark")
        made[bool(portal), True] = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {token}"})
        made[bool(portal), False] = Client(SERVER_NAME="localhost")
        made[bool(portal), False].force_login(user)
    return made


def main() -> None:
    impact, by = analyse(round(5000 * float(sys.argv[1]))), clients()
    known = {name: rest for name, *rest in routes()}
    print(json.dumps({"impact": impact, "routes": list(known)}), flush=True)
    for name in map(str.strip, sys.stdin):
        client, (address, expected) = by["/portal/" in name, name.startswith(API)], known[name]
        started = time.perf_counter()
        answer = client.get(address)
        taken = time.perf_counter() - started
        assert answer.status_code == 200 and expected in answer.text, f"{address} gave {answer.status_code}"
        print(taken, flush=True)


if __name__ == "__main__":
    main()
