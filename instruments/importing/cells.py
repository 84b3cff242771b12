"""Texts, numbers, ranges and dates as registers write them. Each raises `ValidationError` in words."""

import calendar
import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsys.core.forms.fields import read_number
from labsys.tabular.export import unescaped
from labsys.tabular.logs import stamps
from labsys.tabular.numbers import to_json
from labsys.tabular.options import DATE_ORDERS
from labsys.tabular.tables import Cell, as_text

_NUMBER = r"[-+−]?\s?[\d.,]*\d(?:[ \u00a0]\d{3}(?!\d))*(?:[.,]\d+)?"
_TO = r"to|až|az|do|\.{2,}+|…\.*+|÷|[-–—/~]"
# The lower end may repeat the unit.
_RANGE = re.compile(
    rf"\(?\s*(?P<low>{_NUMBER})\s*(?P<own>[^\d\s.,]\S{{0,9}}?\s*)??(?:{_TO})\s*(?P<high>{_NUMBER})\s*\)?\s*(?P<unit>.*)",
    re.I,
)
_FRACTION = re.compile(r"[1357]/(?:2|4|8|16)(?![\d.,])")
_QUANTITY = re.compile(rf"({_NUMBER}(?:[eE][-+]?\d+)?)\s*(.*)")
_THOUSANDS_OR_NOT = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")
_STAND_IN = re.compile(
    r"[(<\[]?(?:[-–—?/.*_]+|x{3,6}|#?n/a|n\.?a\.?|\\N|null|nil|nan|nat|none|undefined|unknown|blank|empty|missing|tb[acd]"
    r"|n/n|nsn|illegible|unmarked|ne[cč]iteln[eé]"
    r"|not (?:available|applicable|known|stated|marked)|no (?:s/?n|serial(?: number)?|number)"
    r"|nen[ií]|nem[aá]|neuvedeno?|nezn[aá]m[eéoyý]|bez(?: [cč][ií]sla| v\.? ?[cč]\.?)?)[)>\]]?",
    re.I,
)
_FAILED_FORMULA = re.compile(r"#(?:[A-ZÁÍĚ_/0]+[!?]|#{2,})")
_EMAIL = re.compile(r"[^\s,;<>()/:|]+@[^\s,;<>()/:|]+")
_MONTH = re.compile(r"(\d\d?) ?[-./] ?(\d{4})|(\d{4})(?:[-./](\d\d?))?")
_YES_OR_NO = {True: "yes|y|true|1|x|ano|a|pravda", False: "no|n|false|0|ne|nepravda"}
_LONGEST_FIGURES = 80
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d", re.I)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


def text(cell: Cell) -> str:
    """Without the apostrophe that keeps an exported text from being a formula."""
    words = as_text(cell.date() if isinstance(cell, datetime.datetime) else cell)
    return unescaped(unicodedata.normalize("NFC", _CONTROL.sub("", words)))


def is_stand_in(cell: Cell) -> bool:
    """A dash, or a word for there being no value."""
    return isinstance(cell, str) and _STAND_IN.fullmatch(cell.removeprefix("'")) is not None


def name(cell: Cell) -> str:
    """A text that a certificate prints, and that must therefore be undamaged."""
    if _ROUNDED.fullmatch(written := text(cell)):
        message = _("A spreadsheet has rounded “%(text)s”. Format its column as text, and type it again.")
        raise ValidationError(message % {"text": written})
    if _FAILED_FORMULA.fullmatch(written):
        raise ValidationError(_("“%(text)s” is a spreadsheet's error. Type the value.") % {"text": written[:40]})
    if "\ufffd" in written:
        raise ValidationError(_("A character in “%(text)s” is damaged. Type it again.") % {"text": written[:40]})
    return written


def all_whole(column: Iterable[Cell]) -> bool:
    """Whether a program has written each of its numbers with a decimal, as 4711.0."""
    return all(re.fullmatch(r"\d+\.0", text(cell)) for cell in column if cell is not None)


def emails(cell: Cell) -> list[str]:
    """The addresses in it. A cell without any is given back, to be refused."""
    written = text(cell)
    return _EMAIL.findall(written[:1000]) or [written]


def yes_or_no(cell: Cell) -> bool:
    for answer, words in _YES_OR_NO.items():
        if text(cell).lower() in words.split("|"):
            return answer
    raise ValidationError(_("“%(text)s” is neither yes nor no.") % {"text": text(cell)[:40]})


def _figures(cell: Cell) -> str:
    """On one line, and empty if it is far too long to be figures."""
    written = text(cell)
    return " ".join(written.split()) if len(written) <= _LONGEST_FIGURES else ""


def number(written: str, decimal: str | None) -> int | float:
    if doubtful := _THOUSANDS_OR_NOT.fullmatch(written):
        if not decimal:
            raise ValidationError(_("“%(text)s” may be thousands or not. Choose the decimal mark.") % {"text": written})
        if doubtful[1] != {"point": ".", "comma": ","}[decimal]:
            written = written.replace(doubtful[1], "")
    return to_json(read_number(written))


def quantity(cell: Cell, decimal: str | None) -> tuple[int | float, str]:
    """A number, and any unit after it."""
    if isinstance(cell, float):
        return to_json(read_number(repr(cell))), ""
    if found := _QUANTITY.fullmatch(_figures(cell)):
        return number(found[1], decimal), found[2]
    raise ValidationError(_("“%(text)s” is not a number.") % {"text": text(cell)[:40]})


def span(cell: Cell, decimal: str | None) -> tuple[list[Any], str]:
    """The two ends, or the one figure that it gives, and any unit after them."""
    written = "" if _FRACTION.match(_figures(cell)) else _figures(cell)
    if (found := _RANGE.fullmatch(written)) and (found["own"] or found["unit"]).strip() == found["unit"]:
        return [number(found["low"], decimal), number(found["high"], decimal)], found["unit"]
    either_way = re.match(r"(?:±|\+/?-) ?", written)
    single = written[either_way.end() :] if either_way else re.sub(r"(?i)^(?:up to|do|max\.?) ?", "", written)
    if (found := _QUANTITY.fullmatch(single)) and not re.search(r"(?<![mH])\d|^[-–—.…]", found[2]):
        end, unit = quantity(cell if isinstance(cell, float) else single, decimal)
        return [-end, end] if either_way else [end], unit
    raise ValidationError(_("“%(text)s” is not a range such as 0 to 10 bar.") % {"text": text(cell)[:40]})


def end_of_period(cell: Cell) -> datetime.date | None:
    """The last day of a month or a year that is written without a day.

    >>> end_of_period("02/2027"), end_of_period("2027"), end_of_period("3.2.2027")
    (datetime.date(2027, 2, 28), datetime.date(2027, 12, 31), None)
    """
    written = _figures(cell)
    if found := _MONTH.fullmatch(written):
        year, month = int(found[2] or found[3]), int(found[1] or found[4] or 12)
    elif re.fullmatch(r"[^\W\d]+[-./ ]+\d{4}", written) and (parts := _date_parts(f"1 {written}")):
        year, month, _day = parts["dmy"]
    else:
        return None
    return datetime.date(year, month, calendar.monthrange(year, month)[1]) if year and 1 <= month <= 12 else None


def day(cell: Cell, order: str | None) -> datetime.date:
    if isinstance(cell, datetime.date):
        return cell.date() if isinstance(cell, datetime.datetime) else cell
    written = text(cell)[:_LONGEST_FIGURES]
    if re.fullmatch(r"[3-6]\d{4}(?:[.,]\d+)?", written):
        return _EXCEL_EPOCH + datetime.timedelta(days=int(written[:5]))
    possible = _date_parts(written)
    meant = {parts for its, parts in possible.items() if order in (None, its)}
    if len(meant) > 1:
        raise ValidationError(
            _("“%(text)s” can be read in several ways. Choose the order of dates.") % {"text": written}
        )
    if possible and not meant:
        raise ValidationError(_("“%(text)s” is not a date in the order that was chosen.") % {"text": written})
    try:
        (parts,) = meant
        return datetime.date(*parts)
    except ValueError:
        raise ValidationError(_("“%(text)s” is not a date.") % {"text": written[:40]}) from None


def evident_order(cells: Iterable[Cell]) -> str | None:
    """The one order in which every date of a column can be read. A slip such as 31.04.26 rules out none."""
    orders = set(DATE_ORDERS)
    for cell in cells:
        if isinstance(cell, str) and (possible := _date_parts(_figures(cell))):
            orders &= possible.keys()
    return orders.pop() if len(orders) == 1 else None


def _date_parts(written: str) -> dict[str, tuple[int, int, int]]:
    """By order, without any time of day. A date that names its month, or starts with its year, fits every order."""
    return stamps.date_parts(stamps.split_stamp(written)[0])
