"""The backup file: one gzip stream, so that neither writing nor reading holds more than a row.

It has a first line that names the format, and then lines of JSON: the header, and for each table an object followed by
its rows as arrays. A row's binary values follow its line as they are, and the array has only their sizes. After a line
with `null` comes the SHA-256 of all before it. Every later version must go on reading this.
"""

import gzip
import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Any

from labsys.backup import BackupError

NAME, FORMAT = b"labsys backup ", b"1\n"
CHUNK_SIZE = 2**20
MAX_LINE_LENGTH = 2**29

Row = list[Any]


@dataclass(frozen=True)
class Header:
    version: str
    made_at: str
    migrations: list[list[str]]


@dataclass(frozen=True)
class Table:
    """Describes a table. `binary` has the positions of its columns of bytes, and `last_id` may be a deleted row's."""

    name: str
    columns: list[str]
    binary: list[int]
    last_id: int


def write(file: IO[bytes], header: Header, tables: Iterable[tuple[Table, Iterable[Row]]]) -> None:
    digest = hashlib.sha256()
    with gzip.GzipFile("", "wb", 3, file) as stream:
        for part in _parts(header, tables):
            digest.update(part)
            for start in range(0, len(part), CHUNK_SIZE):
                stream.write(part[start : start + CHUNK_SIZE])
        stream.write(digest.hexdigest().encode())


def _parts(header: Header, tables: Iterable[tuple[Table, Iterable[Row]]]) -> Iterator[bytes]:
    yield NAME + FORMAT
    yield _line(asdict(header))
    for table, rows in tables:
        yield _line(asdict(table))
        for row in rows:
            yield _line([len(each) if at in table.binary and each is not None else each for at, each in enumerate(row)])
            yield from (row[at] for at in table.binary if row[at])
    yield _line(None)


def _line(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), default=str).encode() + b"\n"


def is_backup(path: Path) -> bool:
    try:
        with gzip.open(path) as stream:
            return stream.read(len(NAME)) == NAME
    except (OSError, EOFError, zlib.error):
        return False


def check(path: Path) -> Header:
    """Reads a backup to its end, so that any damage shows, and returns its header."""
    with opened(path) as reader:
        for _table in reader.tables():
            pass
        return reader.header


@contextmanager
def opened(path: Path) -> Iterator["Reader"]:
    if not path.is_file():
        raise BackupError(f"there is no file {path}")
    with gzip.open(path) as stream:
        if not is_backup(path):
            raise BackupError(f"{path} is not a labsys backup, or its beginning is damaged")
        yield Reader(stream, path)


class Reader:
    def __init__(self, stream: gzip.GzipFile, path: Path) -> None:
        self._stream, self._path, self._digest = stream, path, hashlib.sha256()
        with self._damage():
            if self._counted(stream.readline(100)) != NAME + FORMAT:
                raise BackupError(f"{path} is from a later version of labsys: upgrade this installation first")
            self.header = Header(**self._next())
            self._ahead = self._next()

    def tables(self) -> Iterator[tuple[Table, Iterator[Row]]]:
        """Yields each table and its rows. None can be trusted before the end, when the checksum is compared."""
        with self._damage():
            while self._ahead is not None:
                table = Table(**self._ahead)
                yield table, (rows := self._rows(table))
                for _unread in rows:
                    pass
            if self._stream.read(100) != self._digest.hexdigest().encode():
                raise ValueError

    def _rows(self, table: Table) -> Iterator[Row]:
        with self._damage():
            while isinstance(row := self._next(), list):
                for at in table.binary:
                    if row[at] is not None:
                        row[at] = self._bytes(row[at])
                yield row
            self._ahead = row

    def _bytes(self, size: int) -> bytearray:
        content = bytearray()
        while len(content) < size:
            if not (piece := self._stream.read(min(CHUNK_SIZE, size - len(content)))):
                raise EOFError
            content += self._counted(piece)
        return content

    def _next(self) -> Any:
        return json.loads(self._counted(self._stream.readline(MAX_LINE_LENGTH)))

    def _counted(self, content: bytes) -> bytes:
        self._digest.update(content)
        return content

    @contextmanager
    def _damage(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, ValueError, TypeError, IndexError, RecursionError, gzip.BadGzipFile, zlib.error) as error:
            raise BackupError(f"{self._path} is damaged or cut short: use another copy") from error
