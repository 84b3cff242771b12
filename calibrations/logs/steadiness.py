"""Where a chamber was steady, and for how long. A controller's cycling is steady; a ramp or an overshoot is not.

Signals are on an even grid of time, with NaN where nothing was logged. `drift` is the change that is systematic.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from calibrations.logs.storage import Floats
from labsys.metrology.procedures.chamber.checks import DRIFT_DEVIATIONS, LEAST_SECONDS

MAX_BRIDGED = 3
LEAST_CROSSINGS = 3
MAX_DECAY = 1.75
# The slope of a line fitted to two whole cycles amounts to this many of their standard deviations.
CYCLE_SLOPE = 1.5
# Stretches whose levels differ by less than so many drifts are one set point.
SAME_LEVEL = 4


@dataclass(frozen=True)
class Signal:
    values: Floats
    drift: float


def on_grid(times: Floats, values: Floats, origin: float, step: float, count: int) -> Floats:
    """The mean within each step. Short gaps are bridged."""
    index = np.floor((times - origin) / step).astype(np.int64)
    kept = ~np.isnan(values) & (index >= 0) & (index < count)
    counts = np.bincount(index[kept], minlength=count)
    filled, every = np.flatnonzero(counts), np.arange(count)
    if not len(filled):
        return np.full(count, np.nan)
    grid = np.interp(every, filled, np.bincount(index[kept], values[kept], count)[filled] / counts[filled])
    edges = np.concatenate([[-np.inf], filled, [np.inf]])
    after = np.searchsorted(edges, every)
    grid[(counts == 0) & (edges[after] - edges[after - 1] > MAX_BRIDGED + 1)] = np.nan
    return grid


def typical(channels: Sequence[Floats]) -> Floats:
    """The median of the channels, without any that never moves while others do."""
    alive = [each for each in channels if np.fmax.reduce(each) > np.fmin.reduce(each)] or channels
    return np.ma.median(np.ma.masked_invalid(np.stack(alive)), axis=0).filled(np.nan)


def steady_starts(signal: Signal, length: int) -> NDArray[np.bool]:
    """For each step, whether the stretch of `length` steps that starts there is steady."""
    if len(signal.values) < length:
        return np.zeros(0, bool)
    stretches = sliding_window_view(signal.values, length)
    centred = stretches - stretches.mean(axis=1, keepdims=True)
    change, scatter = _trend(centred)
    crossings = (np.diff(centred > 0, axis=1)).sum(axis=1)
    quiet = (np.abs(change) <= signal.drift) & (np.abs(centred).max(axis=1) <= signal.drift)
    cycling = (crossings >= LEAST_CROSSINGS) & (np.abs(change) <= np.maximum(signal.drift, CYCLE_SLOPE * scatter))
    # An overshoot dies away, and a cycle does not.
    early, late = (half.std(axis=1) for half in np.array_split(centred, 2, axis=1))
    cycling &= np.maximum(early, late) <= MAX_DECAY * np.minimum(early, late)
    return quiet | (cycling & (np.abs(centred).max(axis=1) <= DRIFT_DEVIATIONS * scatter))


def plateaus(signals: Sequence[Signal], length: int) -> list[NDArray[np.int64]]:
    """For each level at which all the signals were steady, the steps at which a steady stretch starts."""
    starts = np.flatnonzero(np.logical_and.reduce([steady_starts(each, length) for each in signals]))
    if not len(starts):
        return []
    moved = np.zeros(len(starts) - 1, bool)
    for signal in signals:
        levels = sliding_window_view(signal.values, length).mean(axis=1)[starts]
        moved |= np.abs(np.diff(levels)) > SAME_LEVEL * signal.drift
    return np.split(starts, np.flatnonzero(moved) + 1)


def best_start(signals: Sequence[Signal], starts: NDArray[np.int64], length: int, step: float) -> int:
    """The latest stretch that holds nothing of the next ramp; but a settled one before one that is not."""
    for signal in signals:
        spans = np.ptp(sliding_window_view(signal.values, length)[starts], axis=1)
        starts = starts[spans <= 1.1 * np.median(spans) + signal.drift / 4]
    # A little short of the end, where cycling may hide the first moments of a ramp.
    runs = np.split(starts, np.flatnonzero(np.diff(starts) > 1) + 1)
    latest = [int(run[-back:][0]) for run in reversed(runs) for back in (4, 2)]
    settled = (at for at in latest if (settled_seconds(signals, at, length, step) or 0) >= LEAST_SECONDS)
    return next(settled, latest[0])


def settled_seconds(signals: Sequence[Signal], start: int, length: int, step: float) -> float | None:
    """How long no signal changed systematically before a window. None: the record begins too late to tell."""
    found = [_settled(each, start, length, step) for each in signals]
    if not found:
        return None
    if short := [seconds for seconds, known in found if known and seconds < LEAST_SECONDS]:
        return min(short)
    least = min(seconds for seconds, _known in found)
    return least if least >= LEAST_SECONDS else None


def _settled(signal: Signal, start: int, length: int, step: float) -> tuple[float, bool]:
    """The seconds, and whether a change was seen before them, and not merely the record's beginning."""
    window = signal.values[start : start + length]
    window = window[~np.isnan(window)]
    if len(window) < 3:
        return 0, False
    change, scatter = (float(each[0]) for each in _trend((window - window.mean())[None]))
    if abs(change) > max(signal.drift, DRIFT_DEVIATIONS * scatter):
        return 0, True
    gaps = np.flatnonzero(np.isnan(signal.values[:start]))
    before = signal.values[gaps[-1] + 1 if len(gaps) else 0 : start]
    if not len(before):
        return 0, False
    # A change is a value outside what the window itself spans, or half an hour whose mean is not the window's.
    noise = min(scatter, float(np.std(np.diff(window, 2))) / 6**0.5)
    margin = signal.drift + 2 * noise
    changed = (before < window.min() - margin) | (before > window.max() + margin)
    span = min(ceil(LEAST_SECONDS / step), len(window))
    means = sliding_window_view(np.concatenate([before, window]), span).mean(axis=1)[: len(before)]
    changed |= np.abs(means - window.mean()) > max(signal.drift, scatter / 2)
    if not changed.any():
        return len(before) * step, False
    return int(len(before) - 1 - np.flatnonzero(changed)[-1]) * step, True


def _trend(centred: Floats) -> tuple[Floats, Floats]:
    """For each line: the fitted change from its first value to its last, and the standard deviation about that."""
    x = np.linspace(-0.5, 0.5, centred.shape[1])
    change = centred @ x / (x @ x)
    return change, (centred - change[:, None] * x).std(axis=1)
