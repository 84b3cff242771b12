"""Tells the caller of `evaluate` how far it has come, from however deep inside a procedure."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

Progress = Callable[[float], None]


@dataclass
class _Meter:
    progress: Progress
    trials: int
    done: int = 0


_meter: ContextVar[_Meter | None] = ContextVar("meter", default=None)


@contextmanager
def reporting(progress: Progress | None, trials: int) -> Iterator[None]:
    """Reports progress while it is open. `trials` are those of all the simulations to come."""
    token = _meter.set(_Meter(progress, trials) if progress else None)
    try:
        yield
    finally:
        _meter.reset(token)


def advance(trials: int = 0) -> None:
    """Reports that these trials are done. Any long loop calls it, since the caller stops the work by raising here."""
    if meter := _meter.get():
        meter.done += trials
        meter.progress(min(1.0, meter.done / (meter.trials or 1)))
