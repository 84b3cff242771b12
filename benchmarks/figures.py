"""What the parts have in common."""

import math
import statistics
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Row(NamedTuple):
    """`met` is None where the row has no goal."""

    work: str
    measured: str
    goal: str = ""
    met: bool | None = None


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def side_by_side(rounds: int, *works: Callable[[], object]) -> list[float]:
    """The median of each. They take turns, after one round to warm up, so that all meet the same machine."""
    times = [[seconds(work) for work in works] for _ in range(rounds + 1)][1:]
    return [statistics.median(each) for each in zip(*times, strict=True)]


def p95(times: Sequence[float]) -> float:
    return sorted(times)[math.ceil(0.95 * len(times)) - 1]


def ms(time_taken: float) -> str:
    return f"{1000 * time_taken:.{1 if time_taken < 0.02 else 0}f} ms"
