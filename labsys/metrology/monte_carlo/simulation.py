"""One point's simulation: its trials, their intervals (JCGM 101, 7.7), and the check of the GUM's (clause 8)."""

from concurrent.futures import ThreadPoolExecutor
from math import sqrt

import numpy as np

from labsys.metrology.errors import WorksheetError
from labsys.metrology.monte_carlo.draws import Array, Sampler, is_student
from labsys.metrology.monte_carlo.model import Gum, Histogram, MeasurementModel, MonteCarlo, Simulated
from labsys.metrology.progress import advance
from labsys.metrology.rounding import place_of, round_uncertainty
from labsys.metrology.text import _

# A chunk of one input fits the processor's cache, and of 200 inputs takes 52 MB.
CHUNK = 2**15
# numpy draws outside Python's lock. More threads would take the processors that the bench needs.
THREADS = 2
BINS = 60
# One trial in so many, on each side, is left out of the histogram.
UNBINNED = 1000
LARGEST = 1e100


def simulate(model: MeasurementModel, gum: Gum, request: MonteCarlo) -> Simulated:
    trials = _trials(Sampler(model), gum.value, request)
    covered = min(int(gum.probability * request.trials + 0.5), request.trials - 1)
    _sort_ends(trials, max(request.trials - covered, request.trials // UNBINNED + 1))
    if not -LARGEST < trials[0] <= trials[-1] < LARGEST:
        raise WorksheetError.at(
            "monte_carlo",
            _("The model has no finite value in {count} of the trials: an input's distribution leaves its domain."),
            count=int(request.trials - np.count_nonzero(np.abs(trials) < LARGEST)),
        )

    symmetric = (request.trials - covered - 1) // 2
    shortest = int(np.argmin(trials[covered:] - trials[: request.trials - covered]))
    tolerance = 10.0 ** place_of(round_uncertainty(gum.u)) / 2 if gum.u else 0.0
    apart = max(abs(trials[symmetric] + gum.half_width), abs(trials[symmetric + covered] - gum.half_width))
    mean = float(trials.mean())
    return Simulated(
        trials=request.trials,
        seed=request.seed,
        value=gum.value + mean,
        u=_deviation(trials, mean),
        probability=gum.probability,
        symmetric=(gum.value + trials[symmetric], gum.value + trials[symmetric + covered]),
        shortest=(gum.value + trials[shortest], gum.value + trials[shortest + covered]),
        histogram=_histogram(trials, gum.value),
        gum=(gum.value - gum.half_width, gum.value + gum.half_width),
        tolerance=tolerance,
        agrees=bool(apart <= tolerance),
        heavy_tails=any(is_student(line) and line.u > 0 and line.dof < 3 for line in model.inputs),
    )


def _trials(sampler: Sampler, value: float, request: MonteCarlo) -> Array:
    """Each chunk has a random stream of its own, so the figures do not depend on which thread draws it."""
    trials = np.empty(request.trials)

    def draw(start: int) -> int:
        random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(request.seed, spawn_key=[start])))
        end = min(start + CHUNK, request.trials)
        trials[start:end] = sampler.deviations(random, end - start, value)
        return end - start

    pool = ThreadPoolExecutor(THREADS)
    try:
        for drawn in pool.map(draw, range(0, request.trials, CHUNK)):
            advance(drawn)
    finally:
        pool.shutdown(cancel_futures=True)
    return trials


def _sort_ends(trials: Array, count: int) -> None:
    """Puts the lowest and the highest `count` in their places. No interval ends among the rest."""
    if 2 * count >= len(trials):
        trials.sort()
        return
    trials.partition(count)
    trials[count:].partition(-count)
    trials[:count].sort()
    trials[-count:].sort()


def _deviation(trials: Array, mean: float) -> float:
    chunks = (trials[start : start + CHUNK] - mean for start in range(0, len(trials), CHUNK))
    return sqrt(sum(float(np.square(chunk).sum()) for chunk in chunks) / (len(trials) - 1))


def _histogram(trials: Array, value: float) -> Histogram:
    """The trials' ends are sorted."""
    outer = len(trials) // UNBINNED
    kept = trials[outer : len(trials) - outer]
    low, width = kept[0], (kept[-1] - kept[0]) / BINS
    counts = np.zeros(BINS, np.intp)
    for start in range(0, len(kept), CHUNK):
        bins = ((kept[start : start + CHUNK] - low) / (width or 1)).astype(np.intp)
        counts += np.bincount(bins.clip(max=BINS - 1), minlength=BINS)
    return Histogram(edges=(value + np.linspace(low, kept[-1], BINS + 1)).tolist(), counts=counts.tolist())
