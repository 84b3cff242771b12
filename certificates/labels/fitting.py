"""Sets a label's words as large as they fit. CSS would let them overflow, so lines are measured and broken here.

Lengths are in millimetres, from the label's top left corner. The QR code stands at the top right.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from urllib.parse import unquote

from django.conf import settings
from django.utils.translation import gettext as _

from certificates.labels.content import Label
from certificates.labels.sizes import Size
from certificates.rendering import qr
from labsys.core.errors import Invalid

POINT = 25.4 / 72
# Of a 203 dpi label printer. A QR code's module is a whole number of them, so that all print equally wide.
DOT = 25.4 / 203
QUIET_MODULES = 4
LEADING = 1.15
# Type sizes in points.
COMFORTABLE = (12, 11, 10, 9, 8.5, 8, 7.5, 7, 6.5)
SMALL = (6, 5.5, 5)
# In ems, for a character that another font will draw.
WIDEST = 1.2


@dataclass(frozen=True)
class Line:
    text: str
    strong: bool
    em: float
    left: float
    top: float


@dataclass(frozen=True)
class Code:
    picture: str
    side: float
    quiet: float
    left: float
    top: float


@dataclass(frozen=True)
class Layout:
    code: Code
    lines: list[Line]


def fit(label: Label, size: Size) -> Layout:
    """The code shrinks before the type gets small. Only the item's number may be left off, as a last resort."""
    codes = list(_codes(label.address, size))
    attempts = [
        *((code, points, label.item) for code in codes for points in COMFORTABLE),
        *((codes[-1], points, item) for item in (label.item, "") for points in SMALL),
    ]
    for code, points, item in attempts:
        paragraphs = [
            (label.laboratory, False, 1),
            (label.number, True, 1.2),
            *((text, False, 1) for text in (*label.dates, item)),
            *((notice, True, 1.1) for notice in label.notices),
        ]
        if lines := _set(paragraphs, points, code, size):
            return Layout(code, lines)
    message = _("The label of certificate %(number)s has too many words for this size. Choose a larger one.")
    raise Invalid.at("size", message % {"number": label.number})


def _codes(address: str, size: Size) -> Iterator[Code]:
    """From the largest that suits the label, down to three dots a module: or two, for a very long address."""
    picture = qr.data_url(address)
    modules = int(re.findall(r"viewBox=.0 0 (\d+)", unquote(picture))[0])
    most = int(min(size.height, size.width / 2.1) / (modules + 2 * QUIET_MODULES) / DOT)
    for dots in range(max(most, 2), 1 if most < 3 else 2, -1):
        side, quiet = modules * dots * DOT, QUIET_MODULES * dots * DOT
        edge = max(quiet, size.margin)
        yield Code(picture, side, quiet, (size.width - edge - side) // DOT * DOT, round(edge / DOT) * DOT)


def _set(paragraphs: list[tuple[str, bool, float]], points: float, code: Code, size: Size) -> list[Line] | None:
    lines, top = [], max(size.margin, code.top - 0.5)
    for text, strong, scale in paragraphs:
        em, rest = points * scale * POINT, re.sub(r"[^\S\xa0\u202f]+", " ", text).strip()
        while rest:
            beside = top < code.top + code.side + code.quiet
            room = (code.left - code.quiet if beside else size.width - size.margin) - size.margin
            end = _fitting(rest, strong, room / em)
            if end < len(rest):
                if (space := rest.rfind(" ", 0, end + 1)) > 0:
                    end = space
                elif points != SMALL[-1]:  # Smaller type is better than a broken word.
                    return None
            lines.append(Line(rest[:end], strong, em, size.margin, top))
            rest, top = rest[end:].lstrip(), top + em * LEADING
            if top > size.height - size.margin:
                return None
    return lines


def _fitting(text: str, strong: bool, ems: float) -> int:
    """How many of its characters fit. The stylesheet turns off kerning and ligatures, so widths simply add up."""
    widths = _widths(strong)
    for index, character in enumerate(text):
        ems -= widths.get(ord(character), WIDEST)
        if ems < 0:
            return index
    return len(text)


@cache
def _widths(strong: bool) -> dict[int, float]:
    from fontTools.ttLib import TTFont

    with TTFont(settings.FONTS_DIR / f"FiraSans-{'SemiBold' if strong else 'Regular'}.ttf", lazy=True) as font:
        return {point: font["hmtx"][glyph][0] / font["head"].unitsPerEm for point, glyph in font.getBestCmap().items()}
