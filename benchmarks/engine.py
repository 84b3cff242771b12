"""The engine beside GTC and MetroloPy."""

import argparse
import math
import random
from collections.abc import Iterator
from typing import Any

import GTC
import metrolopy

from benchmarks.figures import Row, ms, side_by_side
from labsys.metrology import evaluate

TRIALS = 1_000_000
# Ten inputs, half of them normal and half rectangular, in a model that is not linear.
INPUTS = {name: (1.0 + n, 0.01 * (1 + n), n % 2 == 1) for n, name in enumerate("abcdfghjmn")}
MODEL = "a * b / c + d - f + g * h + j - m + n"


def gauge() -> dict[str, Any]:
    """Eleven points, and three cycles of rising and falling pressure."""
    noise = random.Random(1).choice
    return {
        "procedure": "pressure-gauge",
        "unit": "bar",
        "instrument": {"range": [0, 10], "accuracy_class": "0.6", "division": 0.05, "element": "bourdon"},
        "method": {"subdivisions": 5},
        "conditions": {"temperature": [19.5, 21]},
        "decision_rule": {"kind": "non-binary"},
        "standards": [
            {"role": "reference", "range": [-1, 20], "uncertainty": 0.002, "drift": 0.001, "resolution": 0.0001}
        ],
        "readings": [
            {"nominal": bar, "indication": [round(bar + noise([0, 0.01, 0.02]), 2) for _ in range(6)]}
            for bar in range(11)
        ],
    }


def bare_budgets() -> list[tuple[float, float, float]]:
    """For each of 22 sums of ten lines: u, its degrees of freedom, and k."""
    found = []
    for _ in range(22):
        total = sum(GTC.ureal(1.0, 0.01 * line, 2 if line == 1 else math.inf) for line in range(1, 11))
        dof = GTC.dof(total)
        found.append((GTC.uncertainty(total), dof, GTC.reporting.k_factor(dof)))
    return found


def our_simulation() -> tuple[float, float]:
    inputs = {
        name: {"value": value, **({"half_width": size, "distribution": "rectangular"} if flat else {"u": size})}
        for name, (value, size, flat) in INPUTS.items()
    }
    sheet = {"procedure": "budget", "unit": "1", "model": MODEL, "inputs": inputs, "monte_carlo": {"trials": TRIALS}}
    simulated = evaluate(sheet).points[0].monte_carlo
    assert simulated is not None
    return simulated.shortest


def their_simulation() -> tuple[float, float]:
    a, b, c, d, f, g, h, j, m, n = (
        metrolopy.gummy(metrolopy.UniformDist(center=value, half_width=size)) if flat else metrolopy.gummy(value, size)
        for value, size, flat in INPUTS.values()
    )
    result = a * b / c + d - f + g * h + j - m + n
    result.p, result.cimethod = 0.95, "shortest"
    result.sim(TRIALS)
    assert result.usim > 0
    return tuple(result.cisim)


def run(options: argparse.Namespace) -> Iterator[Row]:
    sheet = gauge()
    assert len(evaluate(sheet).points) == 22
    ours, theirs = side_by_side(300, lambda: evaluate(sheet), bare_budgets)
    measured = f"{ms(ours)}; GTC {ms(theirs)}"
    yield Row("`evaluate`: 11 points, three cycles, 22 budgets", measured, "no slower than GTC", ours <= theirs)

    assert all(abs(one - other) < 0.02 for one, other in zip(our_simulation(), their_simulation(), strict=True))
    ours, theirs = side_by_side(15, our_simulation, their_simulation)
    measured = f"{ms(ours)}; MetroloPy {ms(theirs)}"
    yield Row("Monte Carlo: ten inputs, 10⁶ trials", measured, "⅔ of MetroloPy's time", ours <= theirs * 2 / 3)
