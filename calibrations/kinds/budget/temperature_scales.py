"""Whether a model that is written on one temperature scale gives the same result on another.

t − 1.002·t₀ does not: it multiplies the distance from the scale's zero. Nor does t − V/S, which counts from that zero.
"""

from math import isclose
from statistics import fmean

from calibrations.kinds.budget.sources import IN_THE_INSTRUMENTS_UNIT, source_of
from labsys.core.documents import Document
from labsys.metrology.procedures.budget.formula import read
from labsys.metrology.procedures.budget.inputs import SIZES
from labsys.metrology.procedures.budget.temperatures import SMALL, zeros_held
from labsys.metrology.units.scales import TEMPERATURE, Scale, scale


def holds_on(definition: Document, unit: str) -> bool:
    """For a definition whose inputs have units, and an instrument whose `unit` its results convert to."""
    if scale(unit).dimension != TEMPERATURE:
        return True
    inputs, zero = definition["inputs"], scale(unit).zero
    scales = {name: scale(entry.get("unit") or "1") for name, entry in inputs.items()}
    following = [name for name, entry in inputs.items() if _follows_the_instrument(entry, scales[name])]
    moved = [name for name in following if scales[name].zero != zero]
    if not moved and scale(definition["unit"]).zero == zero:
        return True
    if any(_is_relative(inputs[name].get(size)) for name in moved for size in SIZES):
        return False
    # °C stands for any scale with an arbitrary zero.
    scales |= dict.fromkeys(following, scale("degC"))
    temperatures = {name for name, entry in inputs.items() if _is_a_temperature(entry, scales[name])}
    zeros = zeros_held(read(definition["model"], inputs), scales, temperatures)
    return zeros is not None and isclose(zeros, 1 if definition["gives"] == "value" else 0, abs_tol=1e-12)


def _follows_the_instrument(entry: Document, own: Scale) -> bool:
    source = source_of(entry)
    return source in IN_THE_INSTRUMENTS_UNIT and source != "resolution" and not own.difference


def _is_relative(amount: object) -> bool:
    return isinstance(amount, dict) and bool(amount.get("of_reading"))


def _is_a_temperature(entry: Document, own: Scale) -> bool:
    """As against a difference. Kelvins go by their trial value, or by being read from a standard."""
    if own.dimension != TEMPERATURE or own.difference or source_of(entry) == "resolution":
        return False
    trial = fmean(entry.get("readings") or [entry.get("value") or 0])
    return bool(own.zero or trial * own.size >= SMALL or (entry.get("standard") and source_of(entry) != "fixed"))
