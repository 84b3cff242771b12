"""A procedure's inputs in words, for its page and its history."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from calibrations.kinds.budget.definition import ROLES
from calibrations.kinds.budget.sources import SOURCES, TYPED_AT_POINTS, count_of, source_of
from calibrations.kinds.report import Heading, Line, Table
from labsys.core.documents import Document
from labsys.core.forms.fields import AmountField, NumbersField
from labsys.core.wording import NOTHING, number, quantity
from labsys.metrology.units import symbol
from labsys.metrology.units.scales import printed_unit


def inputs_table(inputs: Document) -> Table:
    labels = (_("Name"), _("Description"), _("Unit"), _("Value"), _("Uncertainty"), _("Standard"))
    headings = [Heading(label, words=True) for label in labels]
    lines = [
        Line([(heading, text or NOTHING) for heading, text in zip(headings, _cells(name, entry), strict=True)])
        for name, entry in inputs.items()
    ]
    return Table(_("Inputs"), lines)


def inputs_in_words(inputs: Document) -> str:
    return "\n".join("; ".join(filter(None, _cells(name, entry))) for name, entry in inputs.items())


def _cells(name: str, entry: Document) -> list[str]:
    own = entry.get("unit") or ""
    unit = printed_unit(own)
    shown_unit = symbol(unit) if unit == own else _("%(unit)s, a difference") % {"unit": symbol(unit)}
    standard = str(ROLES.get(entry.get("standard") or "", ""))
    return [name, entry.get("label") or "", shown_unit, _value(entry, unit), _uncertainty(entry, unit), standard]


def _value(entry: Document, unit: str) -> str:
    source, count = source_of(entry), count_of(entry)
    if source in TYPED_AT_POINTS:
        words = ngettext("%(source)s, once", "%(source)s, %(count)d times", count)
        return words % {"source": SOURCES[source], "count": count}
    if source != "fixed":
        return str(SOURCES[source])
    return (
        NumbersField("", unit).display(entry["readings"]) if entry.get("readings") else quantity(entry["value"], unit)
    )


def _uncertainty(entry: Document, unit: str) -> str:
    shapes = {"rectangular": _("rectangular"), "triangular": _("triangular"), "arcsine": _("arcsine")}
    if source_of(entry) == "resolution":
        return _("± half of it, rectangular")
    if count_of(entry) > 1 or (source_of(entry) == "fixed" and entry.get("readings")):
        return _("From the scatter of the readings")
    amount = AmountField("", unit).display
    signs = {"u": "u = ", "U": "U = ", "half_width": "± ", "k": "k = ", "dof": "ν = "}
    parts = [
        sign + (number(entry[key]) if key in ("k", "dof") else amount(entry[key]))
        for key, sign in signs.items()
        if entry.get(key) is not None
    ]
    return ", ".join([*parts, shapes.get(entry.get("distribution") or "", _("normal"))]) if parts else ""
