"""Fifty technicians at once, on the compose file's services: PostgreSQL, Redis, gunicorn and the workers."""

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.client import HTTPException
from pathlib import Path
from typing import Any

from benchmarks import workplace
from benchmarks.figures import Row, ms, p95
from benchmarks.technician import IDLE, Failed, Technician
from tests.faults.stack import HOST, PROXIED, Stack
from tests.support import services
from tests.support.processes import free_port

TECHNICIANS, READINGS, EVERY = 50, 60, 2
# The fault tests shorten these. Here they keep the product's values.
TIMINGS = ("LABSYS_SWEEP_SECONDS", "LABSYS_LEASE_SECONDS", "LABSYS_STALLED_SECONDS")


@dataclass
class Shift:
    """`delays` are from a reading's typing to the answer that it is saved."""

    technician: Technician
    run: int
    readings: list[dict[str, Any]]
    delays: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def work(self, start: float) -> None:
        """Typing keeps its pace whatever the server does. As on the page, what has piled up is sent together."""
        typed_at = [start + EVERY * index for index in range(len(self.readings))]
        while len(self.delays) < len(typed_at) and time.monotonic() < typed_at[-1] + 60:
            saved = len(self.delays)
            time.sleep(max(0, min(self.technician.pause, typed_at[saved] - time.monotonic())))
            due = [moment for moment in typed_at[saved:] if moment <= time.monotonic()]
            try:
                if due:
                    self.technician.save(self.readings[saved : saved + len(due)])
                    self.delays += [time.monotonic() - moment for moment in due]
                self.technician.refresh()
            except (Failed, OSError, HTTPException) as error:
                self.errors.append(repr(error))
                time.sleep(IDLE)


@contextmanager
def production() -> Iterator[Stack]:
    with tempfile.TemporaryDirectory(prefix="labsys-benchmark-") as folder, services.postgresql() as database:
        stack = Stack(Path(folder), database, free_port())
        for service in stack.services.values():
            for name in TIMINGS:
                service.get("environment", {}).pop(name, None)
        try:
            stack.install()
            yield stack
        finally:
            stack.kill(*stack.running)


def hire(stack: Stack, count: int) -> list[Technician]:
    names = [f"technician{number}" for number in range(count)]
    people = [stack.admin.post("users/", {"username": name, "name": name, "roles": ["technician"]}) for name in names]
    stack.sql("UPDATE core_user SET password = (SELECT password FROM core_user WHERE username = 'technician')")
    procedure = stack.manager.one("procedures/")
    authorised = [*procedure["authorised"], *(person["id"] for person in people)]
    stack.manager.patch(f"procedures/{procedure['id']}/", {"authorised": authorised})
    return [Technician(stack.port, name, PROXIED | {"Origin": f"https://{HOST}"}) for name in names]


def run(options: argparse.Namespace) -> Iterator[Row]:
    count, each = max(2, round(TECHNICIANS * options.size)), max(2, round(READINGS * min(1, options.size)))
    with production() as stack:
        api = stack.api("technician")

        def prepare(technician: Technician) -> Shift:
            technician.open(gauge := workplace.start_gauge(api))
            return Shift(technician, gauge, workplace.readings_for(api, gauge)[:each])

        with ThreadPoolExecutor(2) as threads:
            shifts = list(threads.map(prepare, hire(stack, count)))
        start = time.monotonic() + 1
        with ThreadPoolExecutor(count) as threads:
            list(threads.map(Shift.work, shifts, [start + EVERY * index / count for index in range(count)]))
        assert all(workplace.results_of(api, shift.run)["status"] == "done" for shift in shifts)
        failed = stack.sql("SELECT error FROM core_job WHERE status = 'failed'")
        cells = 'SELECT point_id, "column", text, username FROM calibrations_reading JOIN core_user AS who'
        stored = set(stack.sql(f"{cells} ON who.id = entered_by_id"))
    errors = [*(error for shift in shifts for error in shift.errors), *failed]
    for error in errors[:5]:
        print(error, file=sys.stderr)
    typed = {(*reading.values(), shift.technician.username) for shift in shifts for reading in shift.readings}
    lost, delays = len(typed - stored), [delay for shift in shifts for delay in shift.delays]
    measured = f"{len(typed):,} readings, {len(errors)} errors, {lost} lost; 95 % saved within {ms(p95(delays))}"
    work = f"{count} technicians, a reading every {EVERY} s for {each * EVERY} s, on PostgreSQL"
    yield Row(work, measured, "no error, none lost", not errors and not lost)
