"""Correlated inputs, and inputs that were read together (JCGM 100, 5.2 and H.2)."""

from collections.abc import Iterable, Sequence
from math import fsum, hypot, inf, sqrt
from typing import Any

import numpy as np

from labsys.metrology.budget import Combined, UncertaintyLine
from labsys.metrology.errors import WorksheetError
from labsys.metrology.text import _

# Two lines by their index, and their correlation coefficient.
Pair = tuple[int, int, float]

SLACK = 1e-9
ROUNDING = 1e-15


def stated_pairs(names: Sequence[str], correlations: Iterable[tuple[str, str, float]]) -> list[Pair]:
    places = {name: index for index, name in enumerate(names)}
    return [(places[a], places[b], r) for a, b, r in correlations if r]


def observed_pairs(series: dict[int, list[float]]) -> list[Pair]:
    """Correlates series of equal length, by the index of their lines. One that does not vary is in no pair."""
    varying = {index: np.array(values) for index, values in series.items() if min(values) < max(values)}
    if len(varying) < 2:
        return []
    deviations = [values - values.mean() for values in varying.values()]
    directions = np.array([each / hypot(*each) for each in deviations])
    matrix, places = np.clip(directions @ directions.T, -1, 1).tolist(), list(varying)
    return [(places[i], places[j], matrix[i][j]) for i in range(len(places)) for j in range(i)]


def correlation_root(count: int, pairs: Sequence[Pair]) -> Any:
    """Returns a matrix L for which L Lᵀ is the correlation matrix."""
    matrix = np.eye(count)
    if not pairs:
        return matrix
    for i, j, r in pairs:
        matrix[i, j] = matrix[j, i] = r
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if eigenvalues[0] < -SLACK:
        template = _("These correlations cannot all hold: their matrix is not positive semi-definite.")
        raise WorksheetError.at("correlations", template)
    return vectors * np.sqrt(eigenvalues.clip(0))


def pool(lines: Sequence[UncertaintyLine], pairs: Sequence[Pair]) -> list[UncertaintyLine]:
    """Pools correlated lines into one, which is no rectangle, for the rules of coverage."""
    clusters = {index: {index} for index in range(len(lines))}
    for i, j, _r in pairs:
        if clusters[i] is not clusters[j] and lines[i].contribution and lines[j].contribution:
            clusters |= dict.fromkeys(merged := clusters[i] | clusters[j], merged)
    pooled = []
    for index, members in clusters.items():
        if len(members) == 1:
            pooled.append(lines[index])
        elif index == min(members):
            dof = min(lines[member].dof for member in members)
            pooled.append(UncertaintyLine("correlated", "", _joint(lines, members, pairs), dof=dof))
    return pooled


def effective(
    u: float, lines: Sequence[UncertaintyLine], pairs: Sequence[Pair], groups: Sequence[Sequence[int]]
) -> Combined:
    """Finds the degrees of freedom by Welch–Satterthwaite, in which a group counts once."""
    grouped = {index for group in groups for index in group}
    parts = [(_joint(lines, set(group), pairs), lines[group[0]].dof) for group in groups]
    parts += [(line.contribution, line.dof) for index, line in enumerate(lines) if index not in grouped]
    weight = fsum(min(size / u, 1e30) ** 4 / dof for size, dof in parts if u and dof < inf)
    return Combined(u, max(1 / weight, min(dof for size, dof in parts if size)) if weight else inf)


def _joint(lines: Sequence[UncertaintyLine], members: set[int], pairs: Sequence[Pair]) -> float:
    whole = hypot(*(lines[index].contribution for index in members))
    if not whole:
        return 0.0
    signed = {index: lines[index].sensitivity * lines[index].u / whole for index in members}
    crossed = (2 * r * signed[i] * signed[j] for i, j, r in pairs if i in members and j in members)
    share = fsum([*(each**2 for each in signed.values()), *crossed])
    return whole * sqrt(share) if share > ROUNDING else 0.0
