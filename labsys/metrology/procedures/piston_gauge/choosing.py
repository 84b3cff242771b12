"""Which weights come nearest to a wanted pressure."""

from collections.abc import Sequence
from math import fsum

from labsys.metrology.procedures.piston_gauge.balance import Balance
from labsys.metrology.procedures.piston_gauge.worksheet import Weight

# Loads that differ by less than this part of the lightest weight are equally good, and the simplest is taken.
ALIKE = 0.05
MAX_CANDIDATES = 400

Candidate = tuple[tuple[int, ...], float]  # the places of the weights taken, and what is still missing


def choose(balance: Balance, pascals: float) -> list[Weight]:
    """Chooses the weights for a pressure, in the order of the set, with those that are always loaded."""
    weights = balance.instrument.weights
    # Weights of one nominal size keep the order of the set, whichever of them is a few milligrams heavier.
    loose = sorted((each for each in weights if not each.always_loaded), key=lambda each: -float(f"{each.mass:.2g}"))
    fixed = [each for each in weights if each.always_loaded]
    missing = balance.force_for(pascals) - fsum(map(balance.force, fixed))
    places = nearest_sum([balance.force(each) for each in loose], missing)
    return balance.instrument.loaded([loose[place].name for place in places]) or loose[-1:]


def nearest_sum(sizes: Sequence[float], target: float) -> tuple[int, ...]:
    """The places of those sizes, largest first, whose sum is nearest to the target.

    Taking the largest that fits is not enough:

    >>> nearest_sum([5, 2, 2, 2], 6)
    (1, 2, 3)
    """
    alike = ALIKE * min(sizes, default=0.0)
    live: list[Candidate] = [((), target)]
    settled: list[Candidate] = []
    for place, size in enumerate(sizes):
        rest = fsum(sizes[place + 1 :])
        grown = [*live, *(((*taken, place), missing - size) for taken, missing in live)]
        live = []
        for taken, missing in grown:
            if missing <= 0:
                settled.append((taken, missing))
            elif missing >= rest:
                settled.append(((*taken, *range(place + 1, len(sizes))), missing - rest))
            else:
                live.append((taken, missing))
        live = _thinned(live, alike / len(sizes))
        if len(live) > MAX_CANDIDATES:
            live = _thinned(live, rest / MAX_CANDIDATES)
    settled += live
    best = min(abs(missing) for _taken, missing in settled)
    return min((each for each in settled if abs(each[1]) <= best + alike), key=_simplicity)[0]


def _thinned(candidates: list[Candidate], width: float) -> list[Candidate]:
    """Keeps the simplest of the candidates that miss about as much."""
    return list({round(each[1] / width): each for each in sorted(candidates, key=_simplicity, reverse=True)}.values())


def _simplicity(candidate: Candidate) -> tuple[int, tuple[int, ...]]:
    return len(candidate[0]), candidate[0]
