"""The order of day, month and year in a file."""

import re
from collections.abc import Callable

from labsys.tabular.errors import Ambiguous, Choice, Note, TableError, _
from labsys.tabular.logs.stamps import date_readings, iso_date
from labsys.tabular.options import DATE_ORDERS

_WITH_POINTS = re.compile(r"\d\d?\. ?\d\d?\. ?\d{4}\.?")


def settle_order(
    dates: dict[str, int], chosen: str | None, stated: str | None, runs_on: Callable[[str], bool], notes: list[Note]
) -> str:
    """`dates` has the first row of each date. `runs_on` tells whether an order carries the times over midnight."""
    orders = [chosen] if chosen else list(DATE_ORDERS)
    for text, row in dates.items():
        orders = [order for order in orders if order in date_readings(text)]
        if not orders:
            template = (
                _("Row {row}: “{value}” is not a date in the order that was chosen.")
                if chosen
                else _("Row {row}: the date “{value}” is not in the same order as the dates above it.")
            )
            raise TableError(template, row=row, value=text)
    doubtful = [text for text in dates if len({date_readings(text)[order] for order in orders}) > 1]
    if not doubtful:
        return orders[0]
    if stated in orders:
        return stated
    text = doubtful[0]
    meanings = {order: iso_date(date_readings(text)[order]) for order in orders}
    if len(unbroken := [order for order in orders if runs_on(order)]) == 1:
        template = _("“{value}” is read as {date}: only in that order do the times run on over midnight.")
        notes.append(Note(template, value=text, date=meanings[unbroken[0]]))
        return unbroken[0]
    if "dmy" in orders and all(map(_WITH_POINTS.fullmatch, doubtful)):
        template = _("“{value}” is read as {date}: dates with points have the day first.")
        notes.append(Note(template, value=text, date=meanings["dmy"]))
        return "dmy"
    raise Ambiguous(
        "date_order",
        [Choice(order, DATE_ORDERS[order], meaning) for order, meaning in meanings.items()],
        _("Row {row}: the date “{value}” can be read in more than one order."),
        row=dates[text],
        value=text,
    )
