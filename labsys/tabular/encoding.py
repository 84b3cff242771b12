"""Which encoding a text file is in."""

import codecs
import re
from itertools import islice

from labsys.tabular.errors import Ambiguous, Choice, TableError, _

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = {"windows-1252": _("Western European"), "windows-1250": _("Central European")}
_EAST_ASIAN_DEGREES = {"cp932": rb"\x81\x8e|\x81\x8b[CF]", "gb18030": rb"\xa1\xe6|\xa1\xe3[CF]"}
_ASCII = bytes(range(128))
_STEP = 2**20


class AmbiguousCodePage(Ambiguous):
    def __init__(self, row: int, words: bytes) -> None:
        choices = [Choice(page, label, words[:60].decode(page, "replace")) for page, label in _CODE_PAGES.items()]
        template = _("Row {row}: the file does not state its encoding, and this may be “{first}” or “{second}”.")
        super().__init__("encoding", choices, template, row=row, first=choices[0].example, second=choices[1].example)
        self.words = words

    def likeliest(self) -> str:
        from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

        best = from_bytes(self.words, cp_isolation=["cp1252", "cp1250"]).best()
        return "windows-1250" if best and "cp1252" not in best.could_be_from_charset else "windows-1252"


def find_encoding(content: bytes, chosen: str | None) -> str:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if marked:
        return marked
    if chosen:
        return _checked(content, chosen)
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start.rstrip(b"\0"))) > len(start) / 50 or start.startswith(b"%PDF"):
        raise TableError(_("The file is neither text nor a workbook. Export it as CSV or xlsx."))
    if _decodes(content, "utf-8"):
        return "utf-8"
    for name, degrees in _EAST_ASIAN_DEGREES.items():
        if re.search(degrees, content[:_STEP]) and _decodes(content, name):
            return name
    return "utf-8" if _is_mostly_utf8(content[:_STEP]) else _code_page(content)


def _is_mostly_utf8(content: bytes) -> bool:
    """One stray byte must not garble every other accent."""
    foreign = re.findall(r"[^\x00-\x7f]", content.decode("utf-8", "replace"))
    return 2 * foreign.count("\ufffd") < len(foreign)


def _checked(content: bytes, chosen: str) -> str:
    try:
        "a".encode(chosen)
    except (LookupError, ValueError):
        raise TableError(_("“{encoding}” is not a known encoding."), encoding=chosen) from None
    if chosen not in _CODE_PAGES and not _decodes(content, chosen):
        raise TableError(_("The file is not in the encoding {encoding}."), encoding=chosen)
    return chosen


def _decodes(content: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(content), _STEP):
            decoder.decode(content[start : start + _STEP], final=start + _STEP >= len(content))
    except UnicodeError:
        return False
    return True


def _code_page(content: bytes) -> str:
    used = bytes(set(content.translate(None, _ASCII)))
    possible = [page for page in _CODE_PAGES if _decodes(used, page)]
    if len(possible) == 1:
        return possible[0]
    western, central = (used.decode(page, "replace") for page in _CODE_PAGES)
    differing = bytes(byte for byte, one, other in zip(used, western, central, strict=True) if one != other)
    if not differing:
        return "windows-1252"
    letters = re.compile(b"[%s]" % differing)
    places = [found.start() for found in islice(letters.finditer(content), 200)]
    cells = [cell for at in places for cell in re.split(rb'[\t\r\n;,"|]', content[max(0, at - 30) : at + 30])]
    words = b", ".join(dict.fromkeys(cell for cell in cells if letters.search(cell)))
    raise AmbiguousCodePage(content.count(b"\n", 0, places[0]) + 1, words)
