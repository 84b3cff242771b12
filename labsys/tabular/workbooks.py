"""The sheets of an xlsx, xls or ods workbook."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from typing import Any

from labsys.tabular import limits, unpack
from labsys.tabular.errors import TableError, _

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS = 120
# The record in which an xls file keeps a format that starts with two zeros, in either width of character.
_XLS_PADDING = re.compile(rb"\x1e\x04.{6}(?:\x0000|\x010\x000\x00)", re.S)
# A cell's style with a built-in format for percentages, or the record of another such format.
_XLS_PERCENT = re.compile(rb'\xe0\x00\x14\x00..[\x09\x0a]\x00[\x00-\x03]|\x1e\x04.{7}[0#.,\\" \x00]{1,40}%', re.S)
_DAMAGED = _("The file is damaged, or is not a workbook. Save it again as CSV or xlsx.")


class Sheet:
    separator = ""
    unended = None

    def __init__(self, name: str, batches: list[bytes], hidden_beside: list[str]) -> None:
        self.name = name
        self.hidden_beside = hidden_beside
        """The names of its workbook's hidden sheets."""
        self.share_read = 0.0
        self._batches = batches

    def __iter__(self) -> Iterator[tuple[int, list[Any]]]:
        for count, batch in enumerate(self._batches, 1):
            self.share_read = count / len(self._batches)
            for number, cells in pickle.loads(batch):
                if len(cells) > limits.COLUMNS:
                    raise limits.too_wide(number)
                yield number, cells


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def may_lose_zeros(content: bytes) -> bool:
    """Whether it is an xls workbook that pads numbers with zeros. Which cells it pads cannot be read."""
    return content.startswith(_COMPOUND) and _XLS_PADDING.search(content) is not None


def may_lose_percent(content: bytes) -> bool:
    """Whether it is an xls workbook in which some 0.025 may be shown as 2.5%."""
    return content.startswith(_COMPOUND) and _XLS_PERCENT.search(content) is not None


def read_sheets(content: bytes, *, as_shown: bool = False) -> list[Sheet]:
    """Those that are visible and hold anything. `unpack` says what `as_shown` does."""
    if _unpacked_size(content) > limits.UPLOAD:
        raise TableError(
            _("Unpacked, the workbook is larger than the limit of {limit} MB. Save it as CSV."),
            limit=limits.UPLOAD // limits.MEGABYTE,
        )
    try:
        # -P keeps this folder off the path, where numbers.py would hide Python's own.
        command = [sys.executable, "-P", unpack.__file__, *([unpack.AS_SHOWN] if as_shown else [])]
        done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise TableError(_("The workbook did not open in {limit} s. Save it as CSV."), limit=_SECONDS) from None
    if done.returncode == unpack.LOCKED:
        raise TableError(_("The workbook has a password. Save a copy without one."))
    if done.returncode == unpack.TOO_LARGE or any(word in done.stderr.lower() for word in (b"alloc", b"limit")):
        raise TableError(
            _("The workbook spans more than the limit of {limit} cells. Delete stray cells far from the table."),
            limit=unpack.CELLS,
        )
    if done.returncode:
        raise TableError(_DAMAGED)
    sheets, hidden = pickle.loads(done.stdout)
    return [Sheet(name, batches, hidden) for name, batches in sheets.items() if batches]


def _unpacked_size(content: bytes) -> int:
    if not content.startswith(_ZIP):
        return len(content)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise TableError(_DAMAGED) from None
