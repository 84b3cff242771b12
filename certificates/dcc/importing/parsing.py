"""A stranger's XML as a tree. Nothing in it is expanded or fetched."""

from typing import Any

from django.utils.translation import gettext as _
from lxml import etree

from certificates.dcc.elements import Element
from labsys.core.errors import Invalid

MOST_MEGABYTES = 7
MOST_ELEMENTS = 100_000
MOST_POINTS = 2000
MOST_TABLES = 500
MOST_COLUMNS = 100
MOST_FIGURES = 100_000
MOST_UNITS = 200


def refusal(message: str) -> Invalid:
    return Invalid.at("file", message)


def too_large() -> Invalid:
    limits = {"tables": MOST_TABLES, "columns": MOST_COLUMNS, "points": MOST_POINTS, "figures": MOST_FIGURES}
    message = _(
        "The DCC is over the limit of %(tables)s tables, %(columns)s columns or %(points)s points a table, or "
        "%(figures)s figures or %(units)s units in all."
    )
    return refusal(message % {**limits, "units": MOST_UNITS})


class _Guard:
    """Hears of a DOCTYPE from the parser itself, and so in any encoding, before its declarations are read."""

    elements = 0

    def doctype(self, *declared: Any) -> None:
        raise refusal(_("The file has a DOCTYPE, which no DCC needs and which can be abused. It was not read."))

    def start(self, *element: Any) -> None:
        self.elements += 1
        if self.elements > MOST_ELEMENTS:
            raise refusal(_("The file is over the limit of %(most)s XML elements.") % {"most": MOST_ELEMENTS})

    def close(self) -> None:
        pass


def tree(content: bytes) -> Element:
    if len(content) > MOST_MEGABYTES * 1024 * 1024:
        raise refusal(_("The file is over the limit of %(most)s MB for a DCC.") % {"most": MOST_MEGABYTES})
    if content.startswith(b"%PDF"):
        raise refusal(_("This is a PDF. If a DCC is attached to it, save that XML file and import it."))
    safe: dict[str, Any] = {"resolve_entities": False, "no_network": True, "load_dtd": False}
    try:
        etree.fromstring(content, etree.XMLParser(target=_Guard(), **safe))
        return etree.fromstring(content, etree.XMLParser(remove_comments=True, remove_pis=True, **safe))
    except etree.XMLSyntaxError as error:
        raise refusal(_("This is not well-formed XML: %(cause)s") % {"cause": str(error.msg)[:200]}) from None
