"""Limits the size of a request, whichever web server passes it on."""

from collections.abc import Callable
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.conf import settings
from django.core.handlers.wsgi import LimitedStream
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from labsys.core.errors import TooLarge
from labsys.core.ui.errors import refusal_response

CHUNK_SIZE = 2**16


def middleware(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def limited(request: Any) -> HttpResponse:
        most, message = _limit(request)
        stated = str(request.META.get("CONTENT_LENGTH") or "")
        with SpooledTemporaryFile(settings.FILE_UPLOAD_MAX_MEMORY_SIZE) as spool:
            size = int(stated) if stated.isdecimal() and len(stated) < 100 else 0
            if not stated and "chunked" in request.headers.get("Transfer-Encoding", "").lower():
                # Django would take a body without a length for an empty one.
                size = request.META["CONTENT_LENGTH"] = _copy(request.META["wsgi.input"], spool, most)
                request._stream = LimitedStream(spool, size)  # type: ignore[arg-type]
            return refusal_response(request, TooLarge("too-large", message)) if size > most else respond(request)

    return limited


def _limit(request: HttpRequest) -> tuple[int, str]:
    if request.content_type == "multipart/form-data":
        # Twice the limit, so that a file just over it is refused by its form, which keeps what was typed.
        return 2 * settings.MAX_UPLOAD_BYTES, _("The file is over the limit of 100 MB.")
    if request.content_type == "application/json":
        return settings.DATA_UPLOAD_MAX_MEMORY_SIZE, _("The JSON is larger than the limit of 10 MB.")
    return settings.DATA_UPLOAD_MAX_MEMORY_SIZE, _("What was typed or pasted is over the limit of 10 MB.")


def _copy(source: IO[bytes], spool: IO[bytes], most: int) -> int:
    size = 0
    while size <= most and (piece := source.read(CHUNK_SIZE)):
        size += spool.write(piece)
    spool.seek(0)
    return size
