"""Lists, searches, details and an impact analysis, after ten years and at a tenth of that size, on both databases."""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psycopg

from benchmarks.figures import Row, ms, p95
from tests.support import services
from tests.support.processes import PASSWORD

GOAL, GROWTH, IMPACT_GOAL = 0.15, 1.5, 30

Variables = dict[str, str]


def program(variables: Variables, module: str, argument: object) -> str:
    environment = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    environment |= {"DJANGO_SETTINGS_MODULE": "tests.support.quick_settings", "LABSYS_DEMO_PASSWORD": PASSWORD}
    command = [sys.executable, "-m", module, str(argument)]
    return subprocess.run(command, env=environment | variables, check=True, stdout=subprocess.PIPE, text=True).stdout


def laboratories(folder: Path, url: str, size: float) -> dict[float, Variables]:
    """By their share of the full size. Without a `url` they are on SQLite."""
    small, large = ({"LABSYS_DATA_DIR": str(folder / name)} for name in ("small", "large"))
    if url:
        small["DATABASE_URL"], large["DATABASE_URL"] = url, f"{url.rpartition('/')[0]}/large"
    program(small, "tests.support.seed", "demo")
    shutil.copytree(folder / "small", folder / "large")
    if url:
        with psycopg.connect(url, autocommit=True) as database:
            database.execute("CREATE DATABASE large TEMPLATE postgres")
    made = {size / 10: small, size: large}
    for share, variables in made.items():
        program(variables, "benchmarks.decade.fill", share)
    return made


def rows(database: str, small: Any, large: Any) -> Iterator[Row]:
    tails = {name: p95(times) for name, times in large["routes"].items()}
    usual, before = ({name: statistics.median(t) for name, t in each["routes"].items()} for each in (large, small))
    growths = {name: usual[name] / before[name] for name in usual}
    slow = [name for name in tails if tails[name] > GOAL]
    grown = [name for name in growths if growths[name] > GROWTH]
    total, by_time = len(tails), sorted(tails, key=tails.__getitem__, reverse=True)
    measured = (
        f"{total - len(slow)} of {total} routes meet it; the median one takes {ms(statistics.median(tails.values()))}"
    )
    yield Row(f"{database}: lists, searches and details", measured, "150 ms, 95th percentile", not slow)
    measured = (
        f"{total - len(grown)} of {total} meet it; the median one takes {statistics.median(growths.values()):.2f} times"
    )
    yield Row(f"{database}: beside a tenth of the size", measured, "1.5 times", not grown)
    for name in by_time:
        if name in (*by_time[:3], *slow, *grown):
            yield Row(f"{database}: `{name}`", f"{ms(tails[name])}; {growths[name]:.1f} times")
    count, taken = large["impact"]
    yield Row(
        f"{database}: impact analysis over {count:,} certificates", f"{taken:.1f} s", "30 s", taken <= IMPACT_GOAL
    )


def run(options: argparse.Namespace) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, services.postgresql(durable=False) as server:
        urls = {"SQLite": "", "PostgreSQL": server.url}
        with ThreadPoolExecutor() as pool:
            filled = list(pool.map(lambda name: laboratories(Path(folder, name), urls[name], options.size), urls))
        for database, sizes in zip(urls, filled, strict=True):
            answers = (program(variables, "benchmarks.decade.measure", share) for share, variables in sizes.items())
            yield from rows(database, *map(json.loads, answers))
