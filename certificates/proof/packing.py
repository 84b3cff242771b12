"""How large a PDF is once unpacked, found without unpacking it into memory."""

import re
import zlib
from contextlib import suppress

PIECE = 4096
STREAM = re.compile(rb"(?<!end)stream[ \t]*\r?\n?")


def unpacks_to_more_than(pdf: bytes, most: int) -> bool:
    size = at = 0
    while size <= most and (found := STREAM.search(pdf, at)):
        inflater, at = zlib.decompressobj(), found.end()
        with suppress(zlib.error):
            while size <= most and not inflater.eof and (piece := pdf[at : at + PIECE]):
                size += len(inflater.decompress(piece))
                at += len(piece) - len(inflater.unused_data)
    return size > most
