"""Numbers and the engine's sentences in the reader's language."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils.formats import get_format
from django.utils.translation import gettext

from labsys.metrology.units import symbol
from labsys.tabular.numbers import plain

NOTHING = "–"


def number(value: str | float | Decimal | None) -> str:
    """Text keeps exactly its digits, so a figure that the engine rounded is never rounded again."""
    if value is None or value == "":
        return NOTHING
    text = value if isinstance(value, str) else plain(value)
    return text.replace(".", get_format("DECIMAL_SEPARATOR")).replace("-", "−")


def significant(value: float | None, digits: int = 3) -> str:
    """For working figures, such as a budget's lines, that no certificate prints as a result."""
    if value is None:
        return NOTHING
    rounded = Decimal(f"{value:.{digits}g}")
    return number(f"{rounded:e}" if rounded and not -7 < rounded.adjusted() < 12 else rounded)


def quantity(value: str | float | Decimal | None, unit: str) -> str:
    return NOTHING if value is None else with_unit(number(value), unit)


def with_unit(text: str, unit: str) -> str:
    return f"{text}\u00a0{symbol(unit)}" if unit and unit != "1" else text


def interval(ends: Sequence[float | str], unit: str = "") -> str:
    low, high = ends
    if low == high:
        return quantity(low, unit)
    return gettext("%(low)s to %(high)s") % {"low": number(low), "high": quantity(high, unit)}


def sentence(template: str, parameters: Mapping[str, Any], english: str) -> str:
    """One of the engine's messages, translated and filled in."""
    values = {
        name: (gettext(value) if value else "") if isinstance(value, str) else number(value)
        for name, value in parameters.items()
    }
    try:
        return gettext(template).format(**values) if template else english
    except (KeyError, IndexError, ValueError):
        return english
