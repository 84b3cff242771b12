"""Sentences for people. The engine speaks English and keeps each template, so that a caller can translate it."""

from collections.abc import Mapping
from decimal import Decimal

Parameter = int | float | str


def _(sentence: str) -> str:
    """Marks a sentence for xgettext."""
    return sentence


def figure(number: float, digits: int = 10) -> int | float:
    """Makes a number fit for a sentence: so many significant digits, and whole where it can be.

    >>> figure(0.1 + 0.2), figure(40.0), figure(0.35214, 3)
    (0.3, 40, 0.352)
    """
    rounded = float(f"{number:.{digits}g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded


def tidy(parameters: Mapping[str, Parameter]) -> dict[str, Parameter]:
    return {name: figure(value) if isinstance(value, float) else value for name, value in parameters.items()}


def fill(template: str, parameters: Mapping[str, Parameter]) -> str:
    return template.format_map({name: _spell(value) for name, value in parameters.items()})


def _spell(value: Parameter) -> str:
    if isinstance(value, float) and 1e-15 < abs(value) < 1e15:
        return format(Decimal(repr(value)), "f")
    return str(value)
