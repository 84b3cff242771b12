"""The embedded server's memory after a small laboratory's hour, done without the pauses, and its restart. For Linux."""

import argparse
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks import read_log, workplace
from benchmarks.figures import Row
from benchmarks.technician import Technician
from tests.support.processes import Server, eventually

BENCHES, GAUGES, POLLS, LOGGED_ROWS, TRIALS = 3, 6, 100, 43_200, 1_000_000
START_A_CHAMBER = """
from labsys.cli.startup import start_django
start_django()
from instruments.models import Customer
from labsys.core.models import User
from labsys.demo import chamber
from labsys.demo.staff import Staff
people = [User.objects.get(username=name) for name in ("technician", "manager", "erp")]
chamber.equip(staff := Staff(*people, list(Customer.objects.all())))
print(chamber.start_run(staff, "CC-1").pk)
"""


def calibrate_a_gauge(server: Server) -> int:
    """Reading by reading at the bench, each with its result, and on to a draft and a sealed certificate."""
    api, manager, bench = server.api("technician"), server.api("manager"), Technician(server.port, "technician")
    bench.open(gauge := workplace.start_gauge(api))
    for reading in workplace.readings_for(api, gauge):
        bench.save([reading])
        while bench.pending:
            bench.refresh()
    for _ in range(POLLS):
        bench.refresh()
    submitted = workplace.submit(api, gauge)
    assert manager.file(f"runs/{gauge}/draft/").startswith(b"%PDF")
    assert workplace.certify(manager, submitted).startswith(b"%PDF")
    for path in ("/", "/runs/", "/instruments/", "/standards/", "/certificates/", f"/runs/{gauge}/history/"):
        bench.ask(path)
    return gauge


def take_a_log(server: Server, chamber: int, rows: int) -> None:
    """A day of twenty channels. An hour of nine of them goes into the run."""
    api = server.api("technician")
    read_log.plain(path := server.folder / "log.csv", rows)
    file = api.send(
        "POST", "logger-files/", data={"run": chamber}, files={"file": (path.name, path.read_bytes())}
    ).json()
    eventually(lambda: api.get(f"logger-files/{file['id']}/")["outcome"]["status"] != "pending")
    plan = api.post(f"runs/{chamber}/logs/propose/", {})
    for number, channel in enumerate(plan["channels"], 1):
        channel |= (
            {"use": "temperature", "place": f"P{number}"} if number <= 9 else {"use": "unused", "reason": "Spare."}
        )
    window = {"temperature": "40", "start": "2025-06-14T00:00:00", "end": "2025-06-14T01:00:00"}
    api.post(f"runs/{chamber}/logs/", {**plan, "windows": [window]})
    assert workplace.results_of(api, chamber)["result"]
    Technician(server.port, "technician").open(chamber)


def simulate(server: Server, gauge: int) -> None:
    api = server.api("technician")
    sheet = workplace.results_of(api, gauge)["worksheet"]
    check = api.post("evaluations/", {**sheet, "monte_carlo": {"point": 10, "trials": TRIALS, "seed": 1}})["id"]
    result = eventually(lambda: api.get(f"evaluations/{check}/")["result"])
    assert result["points"][10]["monte_carlo"]["trials"] == TRIALS


def megabytes(server: Server, name: str) -> float:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.findall(rf"{name}:\s+(\d+) kB", status)[0]) * 1024 / 1e6


def restart(server: Server, visitor: Technician) -> float:
    """From the signal to stop until /healthz and a signed-in page have answered."""
    started = time.perf_counter()
    server.stop()
    server.start()
    visitor.ask("/")
    return time.perf_counter() - started


def run(options: argparse.Namespace) -> Iterator[Row]:
    with workplace.embedded() as server:
        command = [sys.executable, "-c", START_A_CHAMBER]
        chamber = int(subprocess.check_output(command, env=server.environment, cwd=server.folder))
        with server:
            with ThreadPoolExecutor(BENCHES) as benches:
                gauges = list(benches.map(calibrate_a_gauge, [server] * max(1, round(GAUGES * options.size))))
            take_a_log(server, chamber, max(2000, round(LOGGED_ROWS * options.size)))
            simulate(server, gauges[0])
            resident, peak = megabytes(server, "VmRSS"), megabytes(server, "VmHWM")
            visitor = Technician(server.port, "technician")
            taken = statistics.median(restart(server, visitor) for _ in range(3))
    measured = f"{resident:.0f} MB; at its peak {peak:.0f} MB"
    yield Row("The embedded server after an hour's work", measured, "400 MB", resident <= 400)
    yield Row("Its restart", f"{taken:.1f} s", "3 s", taken <= 3)
