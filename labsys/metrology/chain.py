"""From one calibration to the next: a result as a standard's values, and how far results and standards move."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import ROUND_UP, Context, Decimal
from statistics import mean
from typing import Any

import numpy as np

from labsys.metrology.noise import as_decimal
from labsys.metrology.rounding import printed
from labsys.metrology.units import convert

Document = dict[str, Any]
Curve = Sequence[Sequence[float]]


def rounded_up(number: float | Decimal) -> Decimal:
    """Rounds up to two significant digits.

    >>> rounded_up(0.0121), rounded_up(0.1 + 0.2)
    (Decimal('0.013'), Decimal('0.3'))
    """
    return Context(prec=2, rounding=ROUND_UP).plus(as_decimal(float(number)))


def value_on(curve: Curve, place: float) -> float:
    """Interpolates a curve. Beyond it, takes its nearest end."""
    places, values = zip(*sorted(map(tuple, curve)), strict=True)
    return float(np.interp(place, places, values))


def difference(after: float, before: float) -> float:
    """Subtracts without the binary noise that two nearly equal figures would leave."""
    return float(as_decimal(after) - as_decimal(before))


def shift(before: str, after: str) -> str:
    """The difference of two printed figures."""
    return printed(Decimal(after) - Decimal(before))


def moved_beyond(before: tuple[str, str], after: tuple[str, str]) -> bool:
    """Has a printed value, or its U, moved by more than the U that was issued? Each is a value and its U."""
    return any(abs(Decimal(shift(old, new))) > Decimal(before[1]) for old, new in zip(before, after, strict=True))


def gauge_as_standard(result: Document, unit: str) -> Document:
    """Makes a standard's values of a gauge's result. Directions are averaged, and U grows by the distance to each."""
    rows = defaultdict(list)
    for point in result["points"]:
        rows[point["nominal"]].append(point["reported"])
    errors, largest = [], Decimal(0)
    for row in rows.values():
        indication, error = (mean(Decimal(each[name]) for each in row) for name in ("indication", "value"))
        errors.append([_in(indication, result["unit"], unit), _in(error, result["unit"], unit)])
        largest = max(largest, *(_at_two(each) + abs(Decimal(each["value"]) - error) for each in row))
    return {"uncertainty": float(rounded_up(_in(largest, result["unit"], unit))), "k": 2, "errors": sorted(errors)}


def blocks_as_standard(result: Document, unit: str) -> Document:
    blocks = [
        {
            "nominal": _in(point["nominal"], result["nominal_unit"], unit),
            "deviation": _in(Decimal(point["reported"]["value"]), result["unit"], unit),
            "uncertainty": float(rounded_up(_in(_at_two(point["reported"]), result["unit"], unit))),
            **({"serial": point["label"]} if point["label"] else {}),
        }
        for point in result["points"]
    ]
    return {"k": 2, "blocks": blocks}


def shifted_errors(values: Document, before: Document, after: Document) -> Document:
    """Moves a standard's errors as its certificate's moved, and raises its U by as much as the certificate's rose."""
    own = values.get("errors") or [[place, 0] for place, _error in before["errors"]]
    low, high = min(own)[0], max(own)[0]
    places = sorted({place for place, _error in [*own, *before["errors"]] if low <= place <= high})
    errors = [
        [at, _moved(value_on(own, at), value_on(before["errors"], at), value_on(after["errors"], at))] for at in places
    ]
    if after["uncertainty"] <= before["uncertainty"]:
        return {"errors": errors}
    stated = values["uncertainty"]
    amount = stated if isinstance(stated, dict) else {"absolute": stated}
    raised = _moved(amount.get("absolute", 0), before["uncertainty"], after["uncertainty"])
    return {"errors": errors, "uncertainty": {**amount, "absolute": raised}}


def shifted_blocks(values: Document, before: Document, after: Document) -> Document:
    """Each block that is on the certificate, moved as it did there."""
    blocks = []
    for old, new in zip(before["blocks"], after["blocks"], strict=True):
        for own in values["blocks"]:
            if own["nominal"] == old["nominal"] and own.get("serial") in (None, old.get("serial", own.get("serial"))):
                block = {**own, "deviation": _moved(own["deviation"], old["deviation"], new["deviation"])}
                if new["uncertainty"] > old["uncertainty"]:
                    block["uncertainty"] = max(new["uncertainty"], own.get("uncertainty") or 0)
                blocks.append(block)
    return {"blocks": blocks}


def _at_two(reported: Document) -> Decimal:
    """Returns U for use with k = 2. One with a larger k is kept whole, for its few degrees of freedom."""
    return Decimal(reported["U"]) * max(Decimal(1), 2 / Decimal(reported["k"]))


def _in(value: float | Decimal, own: str, unit: str) -> float:
    return float(as_decimal(convert(float(value), own, unit)))


def _moved(value: float, before: float, after: float) -> float:
    return float(as_decimal(value) + as_decimal(after) - as_decimal(before))
