"""Random draws of a model's inputs (JCGM 101, 6.4), a chunk of trials at a time."""

from collections.abc import Sequence
from dataclasses import replace
from math import hypot, inf, pi, sin, sqrt

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from labsys.metrology.budget import HALF_WIDTH_DIVISORS, UncertaintyLine
from labsys.metrology.monte_carlo.model import MeasurementModel

Array = NDArray[np.float64]


def is_student(line: UncertaintyLine) -> bool:
    """Whether a line is of repeated readings, or is normal and states its degrees of freedom (JCGM 101, 6.4.9)."""
    return line.distribution in ("student", "normal") and line.dof < inf


def standard(random: Generator, line: UncertaintyLine, size: int) -> Array:
    """Draws around zero, in units of the line's u. Student's t is scaled by s / √n, and so is wider than u."""
    if is_student(line):
        return random.standard_t(line.dof, size)
    if line.distribution == "product":
        return _shaped("rectangular", random.random(size)) * _shaped("rectangular", random.random(size))
    if line.distribution == "triangular":
        return (random.random(size) - random.random(size)) * sqrt(6)
    if line.distribution in HALF_WIDTH_DIVISORS:
        return _shaped(line.distribution, random.random(size))
    return random.standard_normal(size)


def _shaped(distribution: str, uniform: Array) -> Array:
    """Returns a bounded distribution's quantiles. Overwrites its argument."""
    uniform -= 0.5
    if distribution == "arcsine":
        return np.sin(pi * uniform) * sqrt(2)
    if distribution == "triangular":
        return np.sign(uniform) * (1 - np.sqrt(1 - 2 * np.abs(uniform))) * sqrt(6)
    uniform *= 2 * sqrt(3)
    return uniform


class Sampler:
    def __init__(self, model: MeasurementModel) -> None:
        self.model = _with_one_normal(model)
        linked = {index for a, b, _r in model.correlations for index in (a, b)}
        self.linked = sorted(linked.union(*model.groups))
        self.mixing = _mixing(model, self.linked) if self.linked else np.empty((0, 0))

    def deviations(self, random: Generator, size: int, value: float) -> Array:
        """The measurand less `value`, in each of `size` trials."""
        inputs, function = self.model.inputs, self.model.function
        together = self._together(random, size)
        total, arguments = np.zeros(size), []
        for index, line in enumerate(inputs):
            if not line.u:
                arguments.append(np.broadcast_to(np.float64(line.estimate), size))
                continue
            drawn = together[index] if index in together else standard(random, line, size)
            drawn *= line.u if function else line.u * line.sensitivity
            if function:
                drawn += line.estimate
                arguments.append(drawn)
            else:
                total += drawn
        if function:
            # The caller counts the trials that have no value, and says so.
            with np.errstate(all="ignore"):
                total += function(arguments) - value
        return total

    def _together(self, random: Generator, size: int) -> dict[int, Array]:
        """Correlated normal draws, each then given its own distribution: a Gaussian copula."""
        if not self.linked:
            return {}
        from scipy.special import ndtr

        inputs = self.model.inputs
        drawn = dict(zip(self.linked, self.mixing @ random.standard_normal((len(self.linked), size)), strict=True))
        grouped = {index for group in self.model.groups for index in group}
        for group in [*self.model.groups, *([index] for index in self.linked if index not in grouped)]:
            line = inputs[group[0]]
            if is_student(line):
                scale = np.sqrt(line.dof / random.chisquare(line.dof, size))
                for index in group:
                    drawn[index] *= scale
            elif line.distribution in HALF_WIDTH_DIVISORS:
                drawn[group[0]] = _shaped(line.distribution, ndtr(drawn[group[0]]))
        return drawn


def _with_one_normal(model: MeasurementModel) -> MeasurementModel:
    """Merges independent normal lines: their sum is itself normal, and one draw is quicker than many."""
    if model.function or model.correlations or model.groups:
        return model
    others = [line for line in model.inputs if line.distribution != "normal" or is_student(line)]
    normal = hypot(*(line.contribution for line in model.inputs if line not in others))
    return replace(model, inputs=[UncertaintyLine("normal", "", normal), *others])


def _mixing(model: MeasurementModel, linked: Sequence[int]) -> Array:
    """Returns a square root of the correlation matrix, which may be singular."""
    matrix = np.eye(len(linked))
    for a, b, r in model.correlations:
        # Two rectangular inputs come out with the correlation r if their normal parents have this one.
        rectangles = model.inputs[a].distribution == model.inputs[b].distribution == "rectangular"
        i, j = linked.index(a), linked.index(b)
        matrix[i, j] = matrix[j, i] = 2 * sin(pi * r / 6) if rectangles else r
    values, vectors = np.linalg.eigh(matrix)
    root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)
