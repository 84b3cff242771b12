"""A number as a person types it, or a spreadsheet copies it."""

import re
import unicodedata
from decimal import Decimal

_MINUS = str.maketrans(dict.fromkeys("−–‒‐‑", "-"))
_PLAIN = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?")
_GROUPED = re.compile(
    r"(?P<sign>[+-]?)(?P<whole>[1-9][0-9]{0,2}(?P<group>[ '’.,])[0-9]{3}((?P=group)[0-9]{3})*)"
    r"((?!(?P=group))[.,](?P<fraction>[0-9]+))?"
)
MAX_LENGTH = 40
LARGEST = Decimal("1e30")


def parse_number(text: str) -> Decimal:
    """Keeps every digit. One comma or point is the decimal mark; thousands count only where they cannot be that.

    >>> parse_number("40,40"), parse_number("−1 234.5"), parse_number("1.234,5")
    (Decimal('40.40'), Decimal('-1234.5'), Decimal('1234.5'))
    """
    # Only white space is folded: a wider normalisation would read "10²" as 102.
    visible = "".join(c for c in text if unicodedata.category(c) != "Cf")
    tidy = re.sub(r"^([+-]) ", r"\1", " ".join(visible.translate(_MINUS).split()))
    if len(tidy) > MAX_LENGTH:
        raise ValueError(text)
    if _PLAIN.fullmatch(tidy):
        number = Decimal(tidy.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(tidy):
        whole = grouped["whole"].replace(grouped["group"], "")
        number = Decimal(f"{grouped['sign']}{whole}.{grouped['fraction'] or ''}")
    else:
        raise ValueError(text)
    if abs(number) >= LARGEST or (number and abs(number) < 1 / LARGEST):
        raise ValueError(text)
    return number


def whole_number(text: str, most_digits: int = 18) -> int | None:
    """An id or a count from an address or a hidden field. None unless it is digits, few enough for the database."""
    return int(text) if text.isdecimal() and len(text) <= most_digits else None


def to_json(number: Decimal) -> int | float:
    """The number as a worksheet holds it."""
    return int(number) if number == number.to_integral_value() and abs(number) < 2**53 else float(number)


def plain(number: float | Decimal) -> str:
    """The shortest decimal text that gives the number back, with a point and no exponent."""
    return f"{Decimal(str(number)).normalize() + 0:f}"
