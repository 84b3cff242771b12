"""On the embedded server: from sending the approval, with its password, to holding the sealed PDF."""

import argparse
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

from benchmarks import workplace
from benchmarks.figures import Row, ms
from tests.support.pdf import pages_of, seal_by_poppler

APPROVALS = 7
REVIEW_SECONDS = 10  # From the first submission to its approval, in which the server prepares for it.


def run(options: argparse.Namespace) -> Iterator[Row]:
    count = max(2, round(APPROVALS * options.size))
    with workplace.embedded() as server:
        with server:
            technician, manager = server.api("technician"), server.api("manager")
            waiting = [workplace.submit(technician, workplace.measured_gauge(technician))]
            reviewed = time.monotonic() + REVIEW_SECONDS
            waiting += [workplace.submit(technician, workplace.measured_gauge(technician)) for _ in range(count + 1)]
            time.sleep(max(0, reviewed - time.monotonic()))
            times = []
            for submitted in waiting[:-1]:
                started = time.perf_counter()
                pdf = workplace.certify(manager, submitted)
                times.append(time.perf_counter() - started)
                assert "Signature is Valid" in seal_by_poppler(pdf)
        command = [sys.executable, "-m", "benchmarks.typesetting", str(waiting[-1]["id"]), str(count)]
        ours, bare, password = json.loads(subprocess.check_output(command, env=server.environment, cwd=server.folder))
    usual = statistics.median(times[1:])
    measured = f"{ms(usual)}, of which the password {ms(password)}; the first after a start {ms(times[0])}"
    yield Row(f"Approval to a sealed PDF of {len(pages_of(pdf))} pages", measured, "1 s", usual <= 1)
    measured = f"{ms(ours)}; bare WeasyPrint {ms(bare)}"
    yield Row("Its rendering, DCC and seal", measured, "1.5 times WeasyPrint's time", ours <= 1.5 * bare)
