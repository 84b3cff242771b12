"""The small parts of which a DCC is written."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from django.utils.translation import get_language
from lxml import etree

from certificates.dcc.units import Unit
from labsys.core.forms.layout import Fact
from labsys.core.wording import NOTHING

Element: TypeAlias = etree._Element
NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
MISSING = "NaN"
CONFORMITY = {
    "pass": "pass",
    "conditional-pass": "conditionalPass",
    "conditional-fail": "conditionalFail",
    "fail": "fail",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _visible(match: re.Match[str]) -> str:
    """Replaces a control character, which XML cannot hold, by Unicode's picture of it."""
    return chr(0x2400 + ord(match[0])) if match[0] < " " else "\ufffd"


def _element(prefix: str, tag: str, children: Iterable[Any], attributes: dict[str, str]) -> Element:
    given = {name: value for name, value in attributes.items() if value}
    element = etree.Element(f"{{{NAMESPACES[prefix]}}}{tag}", given, nsmap=NAMESPACES)
    for child in children:
        if etree.iselement(child):
            element.append(child)
        elif child is not None:
            element.text = _NOT_IN_XML.sub(_visible, str(child)).replace("\u00ad", "").strip() or NOTHING
    return element


def dcc(tag: str, *children: Any, **attributes: str) -> Element:
    """Builds a DCC element. A child is an element, its text, or None for nothing."""
    return _element("dcc", tag, children, attributes)


def si(tag: str, *children: Any) -> Element:
    return _element("si", tag, children, {})


def optional(tag: str, value: Any) -> Element | None:
    return dcc(tag, value) if value else None


def text(tag: str, *paragraphs: Any) -> Element:
    """Builds an element with one `content`, in the active language."""
    return dcc(tag, dcc("content", "\n".join(str(each) for each in paragraphs if each), lang=str(get_language())))


def lines(facts: Iterable[Fact]) -> list[str]:
    return [f"{fact.label}: {fact.text}" for fact in facts]


def real(figure: str, unit: Unit) -> Element:
    own = si("real", si("value", figure), si("unit", unit.name))
    return si("hybrid", si("real", si("value", unit.in_si(figure)), si("unit", unit.si)), own) if unit.si else own


def real_list(
    figures: Sequence[str], unit: Unit, U: Sequence[str] = (), coverage: Sequence[Sequence[str]] = ()
) -> Element:
    """Builds a D-SI list. `coverage` is the lists of k, of probabilities and perhaps of distributions."""

    def listed(values: Iterable[str], name: str, uncertainties: Iterable[str]) -> Element:
        tags = ("valueExpandedMU", "coverageFactor", "coverageProbability", "distribution")
        parts = [
            si(f"{tag}XMLList", " ".join(each)) for tag, each in zip(tags, (uncertainties, *coverage), strict=False)
        ]
        stated = si("measurementUncertaintyUnivariateXMLList", si("expandedMUXMLList", *parts)) if U else None
        return si("realListXMLList", si("valueXMLList", " ".join(values)), si("unitXMLList", name), stated)

    own = listed(figures, unit.name, U)
    if not unit.si:
        return own
    return si("hybrid", listed(map(unit.in_si, figures), unit.si, (unit.in_si(u, difference=True) for u in U)), own)
