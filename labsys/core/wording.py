"""Numbers and the engine's sentences in the reader's language."""

import datetime
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils import numberformat
from django.utils.formats import get_format, localize
from django.utils.translation import gettext

from labsys.metrology.units import symbol
from labsys.tabular.numbers import plain

NOTHING = "–"
_DIGITS = re.compile(r"\d*\.?\d+")
# A message's parameters that may hold a term of the engine's, or figures within text. The rest are people's own text.
_ENGINES_WORDS = ("name", "row", "standard", "what")
_ENGINES_FIGURES = ("point", "points", "what")
_FIGURE = re.compile(r"(?<![\w.])-?\d+(\.\d+)?")
_DECIMAL = re.compile(r"[-+−]?\d*\.\d+")


def number(value: str | float | Decimal | None) -> str:
    """Localises a number. Text keeps its digits, so a figure that the engine rounded is never rounded again."""
    if value is None or value == "":
        return NOTHING
    text = value if isinstance(value, str) else plain(value)
    mark, group, separator = map(get_format, ("DECIMAL_SEPARATOR", "NUMBER_GROUPING", "THOUSAND_SEPARATOR"))
    text = _DIGITS.sub(lambda run: numberformat.format(run[0], mark, None, group, separator, force_grouping=True), text)
    return text.replace("-", "−")


def as_typed(text: str) -> str:
    """Gives a plain number in an input the reader's decimal mark, which reads back the same. All else stays."""
    return text.replace(".", get_format("DECIMAL_SEPARATOR")) if _DECIMAL.fullmatch(text) else text


def day(iso: str | None) -> str:
    return str(localize(datetime.date.fromisoformat(iso))) if iso else ""


def moment(iso: str, timespec: str = "seconds") -> str:
    """Localises a clock's reading, in no time zone."""
    when = datetime.datetime.fromisoformat(iso)
    return f"{localize(when.date())} {when.time().isoformat(timespec)}"


def significant(value: float | None, digits: int = 3) -> str:
    """Rounds a working figure, such as a budget's line, that no certificate prints as a result."""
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
    """Translates one of the engine's messages, and fills it in."""
    values = {name: _parameter(name, value) for name, value in parameters.items()}
    try:
        return gettext(template).format(**values) if template else english
    except (KeyError, IndexError, ValueError):
        return english


def _parameter(name: str, value: Any) -> str:
    if not isinstance(value, str):
        return number(value)
    if value and name in _ENGINES_WORDS:
        value = gettext(value)
    if name in _ENGINES_FIGURES and get_format("DECIMAL_SEPARATOR") == ",":
        return _FIGURE.sub(lambda found: number(found[0]), re.sub(r"(?<=\d), ", "; ", value))
    return value
