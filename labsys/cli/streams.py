"""How a subcommand reads its file and prints its report."""

import io
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from labsys.cli import BadInput

CHUNK_SIZE = 2**20


def read(name: str, most: int) -> bytes:
    """Reads a file, or standard input for `-`. It stops just past `most` bytes, so an endless one can be refused."""
    try:
        with nullcontext(sys.stdin.buffer) if name == "-" else Path(name).open("rb") as file:
            content = io.BytesIO()  # In pieces, since one read would reserve room for the largest file.
            while content.tell() <= most and (piece := file.read(CHUNK_SIZE)):
                content.write(piece)
            return content.getvalue()
    except OSError as error:
        raise BadInput(f"{name} cannot be read: {error.strerror}.") from None


def show(lines: Iterable[str]) -> None:
    """Prints lines, which may quote a file, so that nothing can steer the terminal or fail in its encoding."""
    text = "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))
