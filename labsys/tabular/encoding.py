"""Which encoding a text file is in."""

import codecs
import re
from itertools import islice

from labsys.tabular.code_pages import CENTRAL, CODE_PAGES, EAST_ASIAN, WESTERN, oddity
from labsys.tabular.errors import Ambiguous, Choice, TableError, _

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_USUAL = (WESTERN, CENTRAL)
_EAST_ASIAN_DEGREES = {"cp932": rb"\x81\x8e|\x81\x8b[CF]", "gb18030": rb"\xa1\xe6|\xa1\xe3[CF]"}
_ASCII = bytes(range(128))
_STEP = 2**20
_SAMPLE_CELLS = 500
# A few Czech words, such as “šíří”, look as odd as Cyrillic that is read as Latin.
_SOME_ODD_WORDS = 0.4


class AmbiguousCodePage(Ambiguous):
    """Its choices have the likeliest first."""

    def __init__(self, row: int, examples: dict[str, str]) -> None:
        choices = [Choice(page, CODE_PAGES[page], example) for page, example in examples.items()]
        template = _(
            "Row {row}: the file does not state its encoding, and this may be “{first}” or “{second}”. "
            "If no choice is right, save the file as UTF-8."
        )
        super().__init__("encoding", choices, template, row=row, first=choices[0].example, second=choices[1].example)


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
    if chosen not in _USUAL and not _decodes(content, chosen):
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
    """Only a Western or Central European text is taken unasked, and only if it leaves no doubt between the two."""
    used = bytes(sorted(set(content.translate(None, _ASCII))))
    row, cells = _cells_with(used, content)
    usual = [page for page in _USUAL if _decodes(used, page)]
    differing = bytes(byte for byte in used if len({bytes([byte]).decode(page) for page in usual}) > 1)
    if usual and not differing and _oddity(cells, usual[0]) <= _SOME_ODD_WORDS:
        return usual[0]
    row, shown = _cells_with(differing, content) if differing else (row, cells)
    cells = list(dict.fromkeys([*shown, *cells]))
    examples = _examples(content, used, _likely_pages(content, used, cells), shown)
    if len(examples) < 2:
        examples = dict(islice(_examples(content, used, [*examples, *CODE_PAGES], shown).items(), 2))
    raise AmbiguousCodePage(row, examples)


def _examples(content: bytes, used: bytes, pages: list[str], cells: list[bytes]) -> dict[str, str]:
    """By page, words of the file that no other page gives. A page that reads all as an earlier one does is dropped."""
    samples, kept = [b", ".join(cells)], list[str]()

    def example(page: str) -> str:
        first, *further = (sample.decode(page, "replace") for sample in samples)
        return ", ".join([first[:60], *(each[:40] for each in further)])

    for page in pages:
        while alike := next((other for other in kept if example(other) == example(page)), None):
            if not (telling := _telling_cell(content, used, page, alike)) or telling in samples[1:]:
                break
            samples.append(telling)
        else:
            kept.append(page)
    return {page: example(page) for page in kept}


def _telling_cell(content: bytes, used: bytes, *pages: str) -> bytes:
    differing = bytes(byte for byte in used if len({bytes([byte]).decode(page, "replace") for page in pages}) > 1)
    return _cells_with(differing, content)[1][0] if differing else b""


def _cells_with(wanted: bytes, content: bytes) -> tuple[int, list[bytes]]:
    """The first row that has one of these bytes, and a sample of the cells that do."""
    rest = re.compile(rb'[%s][^\t\r\n;,"]{0,200}' % wanted)
    found = list(islice(rest.finditer(content, 0, max(map(content.rfind, wanted)) + 201), _SAMPLE_CELLS))
    starts = (re.split(rb'[\t\r\n;,"]', content[max(0, each.start() - 30) : each.start()])[-1] for each in found)
    cells = [start + each[0] for start, each in zip(starts, found, strict=True)]
    return content.count(b"\n", 0, found[0].start()) + 1, list(dict.fromkeys(cells))


def _oddity(cells: list[bytes], page: str) -> float:
    return oddity([cell.decode(page, "replace") for cell in cells], page)


def _likely_pages(content: bytes, used: bytes, cells: list[bytes]) -> list[str]:
    """Those in which the cells are words, each reading once. Western and Central European are always among them."""
    readings: dict[str, str] = {}
    for page in CODE_PAGES:
        if page not in EAST_ASIAN and _decodes(used, page):
            readings.setdefault(used.decode(page), page)
    odd = {page: _oddity(cells, page) for page in readings.values()}
    most = min(odd.values()) + _SOME_ODD_WORDS
    end = max(map(content.rfind, used)) + 4  # A long log is ASCII below its headings, and slow to decode.
    for page in EAST_ASIAN:
        if (share := _oddity(cells, page)) <= most and _decodes(content[:end], page):
            odd[page] = share
    pages = [page for page, share in odd.items() if share <= min(odd.values()) + _SOME_ODD_WORDS]
    usual = [page for page in pages if page in _USUAL and odd[page] < 1]
    sample = b", ".join(cells)
    others = _by_language(sample, [page for page in pages if page not in usual])
    ranked = dict.fromkeys([*_by_language(sample, usual), *sorted(others, key=odd.__getitem__), *_USUAL])
    return sorted(ranked, key=lambda page: not re.search("°[CF]|℃", sample.decode(page, "replace")))


def _by_language(sample: bytes, pages: list[str]) -> list[str]:
    """The one that reads most like a language first."""
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    names = {codecs.lookup(page).name: page for page in pages}
    matches = from_bytes(sample, cp_isolation=list(names), preemptive_behaviour=False) if len(pages) > 1 else ()
    ranks = {codecs.lookup(name).name: n for n, each in enumerate(matches) for name in each.could_be_from_charset}
    return [names[name] for name in sorted(names, key=lambda name: ranks.get(name, len(names)))]
