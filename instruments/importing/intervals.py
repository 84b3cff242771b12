"""A calibration interval in days, weeks, months or years, or in a word."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from instruments.importing import cells
from instruments.register.columns import PERIODS, simplified
from labsys.tabular.tables import Cell

UNITS = {
    "days": gettext_lazy("Days"),
    "weeks": gettext_lazy("Weeks"),
    "months": gettext_lazy("Months"),
    "years": gettext_lazy("Years"),
}
_MONTHS_IN_WORDS = {
    1: "monthly|mesicne",
    3: "quarterly|ctvrtletne",
    6: "semi ?annual(ly)?|half yearly|pololetne|pul roku",
    12: "annual(ly)?|yearly|(once a|every) year|rocne|rocni|(za )?rok",
    24: "biennial(ly)?",
}
_DAYS_IN_A_MONTH = 365.25 / 12
_EVERY = re.compile(r"^(?:every|(?:1 ?[x×]|jednou)(?: za)?(?= )|každ[éý]ch|každ[éý]) ", re.I)


class Interval(NamedTuple):
    """`days` are those that were written, if the months are only the nearest."""

    months: int
    days: int = 0

    @property
    def length(self) -> relativedelta:
        return relativedelta(days=self.days) if self.days else relativedelta(months=self.months)


def read_interval(cell: Cell, unit: str, decimal: str | None) -> Interval:
    """`unit` is that of a cell which states none."""
    written = _EVERY.sub("", cells.text(cell))
    for months, words in _MONTHS_IN_WORDS.items():
        if re.fullmatch(words, simplified(written)):
            return Interval(months)
    count, own = cells.quantity(written, decimal)
    if not (own or unit):
        raise ValidationError(
            _("“%(text)s” may be days, months or years. Choose the unit of intervals.") % {"text": written}
        )
    period = next((name for name, words in PERIODS.items() if re.fullmatch(words, simplified(own or unit))), None)
    if period in ("days", "weeks"):
        days = count * (7 if period == "weeks" else 1)
        months = round(days / _DAYS_IN_A_MONTH)
        if months and isinstance(days, int) and (days == 30 * months or abs(days - months * _DAYS_IN_A_MONTH) < 2.5):
            return Interval(months, days)
    elif period and (exact := count * (12 if period == "years" else 1)) == int(exact):
        return Interval(int(exact))
    shown = written if own else f"{written} {unit}"
    raise ValidationError(_("“%(text)s” is not a whole number of months.") % {"text": shown[:40]})


def evident_unit(column: Iterable[Cell]) -> str:
    """Months, if the bare figures of a column can hardly be anything else: 1 and 2 may be years, and 90 days."""
    bare = {int(found[1]) for cell in column if (found := re.fullmatch(r"(\d{1,6})(?:[.,]00?)?", cells.text(cell)))}
    like_months = all(each < 30 or (each % 6 == 0 and each <= 120 and each != 90) for each in bare)
    return "months" if like_months and bare - {1, 2, 3, 4, 5, 7, 10, 13, 14, 21, 26, 28, 30, 60, 120} else ""
