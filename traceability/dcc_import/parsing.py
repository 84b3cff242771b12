"""A stranger's XML as a tree. Nothing in it is expanded or fetched."""

from typing import Any

from django.utils.translation import gettext as _
from lxml import etree

from certificates.dcc.elements import Element
from labsys.core.errors import Invalid

MAX_MEGABYTES = 7
MAX_ELEMENTS = 100_000
MAX_POINTS = 2000
MAX_TABLES = 500
MAX_COLUMNS = 100
MAX_FIGURES = 100_000
MAX_UNITS = 200


def refusal(message: str) -> Invalid:
    return Invalid.at("file", message)


def too_large() -> Invalid:
    limits = {"tables": MAX_TABLES, "columns": MAX_COLUMNS, "points": MAX_POINTS, "figures": MAX_FIGURES}
    message = _(
        "The DCC is over the limit of %(tables)s tables, %(columns)s columns or %(points)s points a table, or "
        "%(figures)s figures or %(units)s units in all."
    )
    return refusal(message % {**limits, "units": MAX_UNITS})


class _Guard:
    """Hears of a DOCTYPE from the parser itself, and so in any encoding, before its declarations are read."""

    elements = 0

    def doctype(self, *declared: Any) -> None:
        raise refusal(_("The file has a DOCTYPE, which no DCC needs and which can be abused. It was not read."))

    def start(self, *element: Any) -> None:
        self.elements += 1
        if self.elements > MAX_ELEMENTS:
            raise refusal(_("The file is over the limit of %(most)s XML elements.") % {"most": MAX_ELEMENTS})

    def close(self) -> None:
        pass


def tree(content: bytes) -> Element:
    if len(content) > MAX_MEGABYTES * 1024 * 1024:
        raise refusal(_("The file is over the limit of %(most)s MB for a DCC.") % {"most": MAX_MEGABYTES})
    if content.startswith(b"%PDF"):
        raise refusal(_("This is a PDF. If a DCC is attached to it, save that XML file and import it."))
    safe: dict[str, Any] = {"resolve_entities": False, "no_network": True, "load_dtd": False}
    try:
        etree.fromstring(content, etree.XMLParser(target=_Guard(), **safe))
        return etree.fromstring(content, etree.XMLParser(remove_comments=True, remove_pis=True, **safe))
    except etree.XMLSyntaxError as error:
        raise refusal(_("This is not well-formed XML: %(cause)s") % {"cause": str(error.msg)[:200]}) from None
