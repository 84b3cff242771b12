"""Rows of text, parted at whatever separator they turn out to have."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice

from labsys.tabular import limits
from labsys.tabular.encoding import find_encoding
from labsys.tabular.errors import TableError, _
from labsys.tabular.options import SEPARATORS, Options

_SAMPLE = 300_000
_LINES_IN_A_CELL = 5_000
_MAX_LINE_LENGTH = 2**20
_DECLARED = re.compile(r'"?sep=(.)"?\s*$', re.I)
_QUOTED = re.compile(r'"[^"]*"')
_QUOTED_CELL = re.compile(r'(?<![^\n,;\t|])"(?:[^"]|"")*+"(?![^\n,;\t|])')
_OTHER_SEPARATOR = re.compile(r"[\t;|]|,(?! )(?!\d+(?![\d.,:/-]))|(?<!\d),(?! )")
_SPACED_FIGURES = re.compile(r"(?=\d)(?:[^\s,;|]+ +|[-+−]?[\d:]+,\d+ +)+[-+−]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")
_SPACED_CELL = re.compile(
    r'"([^"]*)"|((?:(?:(?:\d+[-./]\w+[-./]\d+|\d{8}) +(?=\d+:\d|\d{6} )|(?:date|datum) +(?=time|zeit|čas))?\S+)'
    r"(?: +(?:[AP]M\b|\([^)]*\)|\[[^]]*\]|°[CF]|%RH))*)",
    re.I,
)


class Text:
    name = ""

    def __init__(self, content: bytes, options: Options) -> None:
        self._content = content
        self._encoding = find_encoding(content, options.encoding)
        self._position = 0
        self.unended: int | None = None
        """Once it is reached, the last row, unless a line break follows it."""
        sample = self._open().read(_SAMPLE).lstrip("\ufeff")
        if re.match(r"\s*<(\?xml|!doctype|html|table)", sample, re.I):
            raise TableError(_("The file is a web page or XML. Open it in a spreadsheet and save it as CSV or xlsx."))
        declared = _DECLARED.match(sample.partition("\n")[0])
        lines = _QUOTED_CELL.sub("q", sample).split("\n")
        self._skipped = 1 if declared else 0
        self.separator = SEPARATORS.get(options.separator or "") or (declared[1] if declared else _separator(lines))

    @property
    def share_read(self) -> float:
        return self._position / max(1, len(self._content))

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        lines = islice(self._lines(), self._skipped, None)
        ahead: deque[tuple[int, str]] = deque()
        separator = self.separator
        while entry := ahead.popleft() if ahead else next(lines, None):
            number, line = entry
            if separator == " ":
                cells = [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
            elif '"' not in line:
                cells = line.split(separator)
            else:
                if line.count('"') % 2:
                    ahead.extend(islice(lines, _LINES_IN_A_CELL - len(ahead)))
                    line = self._completed(line, ahead)
                try:
                    cells = self._unquoted(line, strict=False)
                except csv.Error:
                    raise TableError(_("Row {row} has a cell that is too long to read."), row=number) from None
            if len(cells) > limits.COLUMNS:
                if any(cells[limits.COLUMNS :]):
                    raise limits.too_wide(number)
                del cells[limits.COLUMNS :]
            if line.strip(separator + ' "'):
                yield number, cells

    def _open(self) -> "io.TextIOWrapper[io.BytesIO]":
        return io.TextIOWrapper(io.BytesIO(self._content), self._encoding, errors="replace")

    def _lines(self) -> Iterator[tuple[int, str]]:
        stream, rest, number = self._open(), "", 1
        while block := stream.read(_MAX_LINE_LENGTH):
            self._position = stream.buffer.tell()
            *lines, rest = (rest + block.replace("\0", "").replace("\ufeff", "").replace("\x1a", "")).split("\n")
            yield from enumerate(lines, number)
            number += len(lines)
            if len(rest) > _MAX_LINE_LENGTH:
                raise TableError(_("Row {row} is longer than the limit of 1 MB."), row=number)
        self.unended = number if rest else None
        yield number, rest

    def _unquoted(self, line: str, strict: bool) -> list[str]:
        return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True, strict=strict))

    def _completed(self, line: str, ahead: deque[tuple[int, str]]) -> str:
        """Takes in the lines that a quoted cell runs over. A stray quotation mark must not swallow the rows below."""
        whole = line
        for count, (_number, following) in enumerate(ahead, 1):
            whole += "\n" + following
            if following.count('"') % 2:
                try:
                    self._unquoted(whole, strict=True)
                except csv.Error:
                    break
                for _taken in range(count):
                    ahead.popleft()
                return whole
        return line


def _separator(lines: Iterable[str]) -> str:
    """The one that leaves the most lines in tidy cells. A decimal comma is tidy, and so is a comma in a sentence."""
    bare = [_QUOTED.sub("q", line[:2000]).strip(" ") for line in lines if line.strip()]
    bare = bare[:: len(bare) // 200 + 1]

    def score(separator: str) -> tuple[int, int]:
        if separator == " ":
            return (count := sum(bool(_SPACED_FIGURES.fullmatch(line)) for line in bare)) * (count > 1), count
        parted = [line.split(separator) for line in bare if separator in line]
        return sum(not any(_OTHER_SEPARATOR.search(cell.strip()) for cell in cells) for cells in parted), len(parted)

    scores = {separator: score(separator) for separator in SEPARATORS.values()}
    if scores[" "][0] < len(bare) / 2:
        del scores[" "]
    return max(scores, key=lambda separator: 2 * scores[separator][0] + scores[separator][1])
