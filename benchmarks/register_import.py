"""How long a reading takes to be saved while `labsys serve` imports a large register into SQLite."""

import argparse
import time
from collections.abc import Iterator
from functools import partial

from benchmarks.figures import Row, ms, p95, seconds
from benchmarks.workplace import embedded, readings_for, start_gauge

HEADINGS = "Customer;Address;Instrument;Maker;Serial number;Range;Division;Class;Due;Room"


def run(options: argparse.Namespace) -> Iterator[Row]:
    count = round(40_000 * options.size)
    rows = (
        f"Works {n % 997};{n % 997} Sample Street;Pressure gauge;Example;B-{n};0 to 10 bar;0.2;1.6;2031-01-15;{n}"
        for n in range(count)
    )
    with embedded() as server, server:
        api = server.api("technician")
        run_id = start_gauge(api)
        cell = readings_for(api, run_id)[-1]
        content = "\n".join([HEADINGS, *rows]).encode()
        accepted = api.send("POST", "register-imports/", files={"file": ("a.csv", content)})
        path = f"register-imports/{accepted.json()['id']}/"
        started, times = time.perf_counter(), list[float]()
        while (record := api.get(path))["status"] != "imported":
            assert record["status"] != "faulty" and not record["error"], record
            if record["status"] == "ready":
                api.post(f"{path}commit/")
            body = {"readings": [{**cell, "value": f"10.{len(times):03}"}]}
            times.append(seconds(partial(api.post, f"runs/{run_id}/readings/", body)))
            time.sleep(0.3)
        yield Row(f"Checking and importing {count:,} instruments", f"{time.perf_counter() - started:.0f} s")
        measured = f"{ms(p95(times))} at the 95th percentile, {ms(max(times))} at most"
        yield Row("Saving a reading meanwhile", measured, "1 s", max(times) <= 1)
