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
SAFE_DOTS = 3
QUIET_MODULES = 4
LEADING = 1.12
# Type sizes in points.
COMFORTABLE = (12, 11, 10, 9, 8.5, 8, 7.5, 7, 6.5)
SMALL = (6, 5.5, 5)
# In ems, for a character that another font will draw.
WIDEST = 1.2

# Its words, whether they are bold, and their size relative to the rest.
Paragraph = tuple[str, bool, float]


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
    for paragraphs, points, code in _attempts(label, size):
        if lines := _set(paragraphs, points, code, size):
            return Layout(code, lines)
    message = _("The label of certificate %(number)s has too many words for this size. Choose a larger one.")
    raise Invalid.at("size", message % {"number": label.number})


def _attempts(label: Label, size: Size) -> Iterator[tuple[list[Paragraph], float, Code]]:
    """Yields layouts from the best to the last resort. Only the item's number, which is optional, is left off."""
    picture = qr.data_url(label.address)
    modules = int(re.findall(r"viewBox=.0 0 (\d+)", unquote(picture))[0])
    most = int(min(size.height, size.width / 2.1) / (modules + 2 * QUIET_MODULES) / DOT)

    def code(dots: int) -> Code:
        side, quiet = modules * dots * DOT, QUIET_MODULES * dots * DOT
        edge = max(quiet, size.margin)
        return Code(picture, side, quiet, (size.width - edge - side) // DOT * DOT, round(edge / DOT) * DOT)

    def run_on(*details: str) -> list[Paragraph]:
        joined = [" · ".join(filter(None, parts)) for parts in (details, label.notices)]
        return [(label.laboratory, False, 1), (label.number, True, 1), (joined[0], False, 1), (joined[1], True, 1)]

    def listed(space: str) -> list[Paragraph]:
        return [
            (label.laboratory, False, 1),
            (label.number.replace(" ", space), True, 1.2),
            *((text.replace(" ", space), False, 1) for text in (*label.dates, label.item)),
            *((notice, True, 1.1) for notice in label.notices),
        ]

    # Half of a serial number at the end of a line could pass for the whole.
    unbroken, roomy = listed("\xa0"), listed(" ")
    for dots in range(max(most, SAFE_DOTS), SAFE_DOTS - 1, -1):
        yield from ((unbroken, points, code(dots)) for points in COMFORTABLE)
    yield from ((unbroken, points, code(SAFE_DOTS)) for points in SMALL[:-1])
    for dots in range(most, SAFE_DOTS, -1):
        yield from ((roomy, points, code(dots)) for points in COMFORTABLE)
    yield from ((roomy, points, code(SAFE_DOTS)) for points in (*COMFORTABLE, *SMALL))
    for dots in (SAFE_DOTS, SAFE_DOTS - 1):
        for paragraphs in (run_on(*label.dates, label.item), run_on(*label.dates)):
            yield from ((paragraphs, points, code(dots)) for points in SMALL)


def _set(paragraphs: list[Paragraph], points: float, code: Code, size: Size) -> list[Line] | None:
    if code.top + code.side + code.quiet > size.height:
        return None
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
    """Counts the characters that fit. The stylesheet turns off kerning and ligatures, so widths simply add up."""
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
