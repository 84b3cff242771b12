"""The figures of one quantity, in any of the forms that D-SI's versions 1.3 to 2.2 give them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from certificates.dcc.elements import NAMESPACES, Element
from traceability.dcc_import.parsing import MAX_POINTS, refusal, too_large

NUMBER = re.compile(r"[-+]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][-+]?0?[0-9]{1,2})?")
# The names up to version 2.1, and in 2.2. In an XML list, each ends in XMLList.
EXPANDED = ("uncertainty", "valueExpandedMU")
STANDARD = ("standardUnc", "valueStandardMU")
SI = f"{{{NAMESPACES['si']}}}"
LISTS = (f"{SI}list", f"{SI}realList")
FORMS = (f"{SI}real", f"{SI}constant", f"{SI}realListXMLList", *LISTS)
MAX_MEMBERS = 4


@dataclass(frozen=True)
class Figure:
    """`value` is None where the DCC has a gap. A standard uncertainty has a `k` of 1."""

    value: float | None
    unit: str
    U: float | None
    k: float | None


@dataclass(frozen=True)
class Series:
    """Each row has its figure in one unit or, from a hybrid, in several."""

    label: str
    rows: Sequence[Sequence[Figure]]


def series_in(quantity: Element, name: str) -> list[Series]:
    """Reads one series from a value or a list, several from a list of lists, none from words or complex numbers."""
    holders = (quantity, *quantity.iterchildren(f"{SI}hybrid"))
    members = [each for holder in holders for each in holder.iterchildren(*FORMS)]
    versions = [list(_labelled(each, name)) for each in members[:MAX_MEMBERS]]
    if len({tuple(len(figures) for _label, figures in each) for each in versions}) > 1:
        raise _uneven(quantity, name)
    return [
        Series(alike[0][0], list(zip(*(figures for _label, figures in alike), strict=True)))
        for alike in zip(*versions, strict=True)
    ]


def _labelled(element: Element, name: str) -> Iterator[tuple[str, list[Figure]]]:
    if element.tag not in LISTS:
        yield "", _figures(element, name)
        return
    if reals := list(element.iterchildren(f"{SI}real")):
        yield " ".join((element.findtext(f"{SI}label") or "").split())[:100], _listed(element, reals, name)
    for inner in element.iterchildren(*LISTS):
        yield from _labelled(inner, name)


def _listed(group: Element, reals: Sequence[Element], name: str) -> list[Figure]:
    """Reads a list, which may state one unit and one uncertainty for the members that state none."""
    if len(reals) > MAX_POINTS:
        raise too_large()
    unit = _unit(group.findtext(f"{SI}listUnit") or "")
    figures = []
    for real in reals:
        own = _figures(real, name)
        if len(own) != 1:
            raise _uneven(real, name)
        figures.append(replace(own[0], unit=own[0].unit or unit))
    shared = group.find(f"{SI}listUnivariateUnc")
    # Among several units, it could be in any of them.
    if shared is None or len({unit, *(each.unit for each in figures)} - {""}) > 1:
        return figures
    U, k = (_number(next(iter(texts), ""), shared, name) for texts in _uncertainties(shared))
    return [replace(each, U=U, k=k) if each.U is None else each for each in figures]


def _figures(real: Element, name: str) -> list[Figure]:
    values, beside = _parts(real, "value"), [_parts(real, "unit"), *_uncertainties(real)]
    if any(len(each) not in (0, 1, len(values)) for each in beside):
        raise _uneven(real, name)
    # A single entry holds for every value.
    spread = [each if len(each) == len(values) else (each[:1] or [""]) * len(values) for each in beside]
    return [
        Figure(_number(value, real, name), _unit(unit), _number(U, real, name), _number(k, real, name))
        for value, unit, U, k in zip(values, *spread, strict=True)
    ]


def _uncertainties(element: Element) -> tuple[list[str], list[str]]:
    """Reads the uncertainties with their coverage factors. A constant's `uncertainty` is a standard one."""
    if not (expanded := _parts(element, *EXPANDED)):
        return _parts(element, *STANDARD), ["1"]
    return expanded, ["1"] if element.tag == f"{SI}constant" else _parts(element, "coverageFactor")


def _parts(element: Element, *tags: str) -> list[str]:
    """Spaces part only an XML list. Elsewhere "1 000" would pass for two values."""
    found = next(element.iter(*(f"{SI}{tag}{end}" for tag in tags for end in ("", "XMLList"))), None)
    text = "" if found is None else (found.text or "").strip()
    if found is None or not str(found.tag).endswith("XMLList"):
        return [text] if text else []
    listed = text.split(maxsplit=MAX_POINTS)
    if len(listed) > MAX_POINTS:
        raise too_large()
    return listed


def _unit(text: str) -> str:
    r"""Normalises a D-SI unit, whose case means nothing. Early DCCs write \degreeCelsius."""
    text = text.strip()
    return "".join(text.split()).lower() if text.startswith("\\") else text


def _number(text: str, element: Element, name: str) -> float | None:
    if text in ("", "NaN"):
        return None
    if not NUMBER.fullmatch(text):
        message = _("Line %(line)s: “%(text)s” in “%(name)s” is not a number as a DCC must write it.")
        raise refusal(message % {"line": element.sourceline, "text": text[:40], "name": name})
    return float(text)


def _uneven(element: Element, name: str) -> Exception:
    message = _("Line %(line)s: the lists of “%(name)s” differ in length.")
    return refusal(message % {"line": element.sourceline, "name": name})
