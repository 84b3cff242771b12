"""A file's rows, packed so that a window or a plot unpacks only what it needs.

A table has a line for the seconds since the first row, then one for each channel, with NaN for what is missing. Blocks
hold it exactly. The overview holds, for each group of rows, its first time and each channel's mean, lowest and highest.
"""

import zlib
from collections.abc import Iterator
from math import ceil

import numpy as np
from django.db.models import Sum
from numpy.typing import NDArray

from calibrations.runs.models.logs import LoggerBlock
from labsys.tabular.logs import Log

Floats = NDArray[np.float64]

BLOCK_ROWS = 8192
OVERVIEW_GROUPS = 20_000
PLOT_GROUPS = 800
MAX_ROWS_PLOTTED = 100_000


def blocks_of(log: Log) -> Iterator[LoggerBlock]:
    lines = [log.elapsed, *(channel.values for channel in log.channels)]
    for at in range(0, len(log.elapsed), BLOCK_ROWS):
        yield _block(np.stack([line[at : at + BLOCK_ROWS] for line in lines]))
    starts = np.arange(0, len(log.elapsed), ceil(len(log.elapsed) / OVERVIEW_GROUPS))
    overview = [take(line, starts) for take in (_means, np.fmin.reduceat, np.fmax.reduceat) for line in lines[1:]]
    yield _block(np.stack([log.elapsed[starts], *overview]), overview=True)


def count_between(file_id: int, first: float, last: float) -> int:
    """At least as many rows as lie there, and at most two blocks more."""
    blocks = LoggerBlock.objects.filter(contents=file_id, overview=False, last__gte=first, first__lte=last)
    return blocks.aggregate(rows=Sum("rows"))["rows"] or 0


def between(file_id: int, channels: int, first: float, last: float) -> Floats:
    blocks = LoggerBlock.objects.filter(contents=file_id, overview=False, last__gte=first, first__lte=last)
    table = np.concatenate([np.empty((channels + 1, 0)), *map(_unpacked, blocks.order_by("pk"))], axis=1)
    return table[:, (table[0] >= first) & (table[0] <= last)]


def overview(file_id: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Times, means, lowest and highest."""
    table = _unpacked(LoggerBlock.objects.get(contents=file_id, overview=True))
    means, lowest, highest = np.split(table[1:], 3)
    return table[0], means, lowest, highest


def extremes(file_id: int, channels: int, first: float, last: float) -> tuple[Floats, Floats, Floats]:
    """For a plot: times, and each channel's lowest and highest from each on. No spike is lost."""
    if count_between(file_id, first, last) > MAX_ROWS_PLOTTED:
        times, _mean, lowest, highest = overview(file_id)
        inside = (times <= last) & (np.append(times[1:], np.inf) > first)
        times, lowest, highest = times[inside], lowest[:, inside], highest[:, inside]
    else:
        table = between(file_id, channels, first, last)
        times, lowest, highest = table[0], table[1:], table[1:]
    if len(times) <= PLOT_GROUPS:
        return times, lowest, highest
    starts = np.unique(np.searchsorted(times, np.linspace(times[0], times[-1], PLOT_GROUPS, endpoint=False)))
    return times[starts], np.fmin.reduceat(lowest, starts, axis=1), np.fmax.reduceat(highest, starts, axis=1)


def _means(values: Floats, starts: NDArray[np.int64]) -> Floats:
    counts = np.add.reduceat(~np.isnan(values), starts, dtype=np.int64)
    sums = np.add.reduceat(np.nan_to_num(values), starts)
    return np.divide(sums, counts, out=np.full(len(starts), np.nan), where=counts > 0)


def _block(table: Floats, *, overview: bool = False) -> LoggerBlock:
    packed = zlib.compress(table.astype("<f8").tobytes(), 1)
    return LoggerBlock(overview=overview, first=table[0, 0], last=table[0, -1], rows=table.shape[1], packed=packed)


def _unpacked(block: LoggerBlock) -> Floats:
    return np.frombuffer(zlib.decompress(block.packed), "<f8").reshape(-1, block.rows)
