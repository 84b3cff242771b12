from typing import IO, Any

from django.http import HttpRequest
from django.utils.translation import gettext as _
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser

from labsys.core.errors import TooLarge, engine_refusals
from labsys.metrology import json_text


def read_json(stream: IO[bytes] | HttpRequest) -> Any:
    body = stream.read(json_text.MAX_BYTES + 1)
    if len(body) > json_text.MAX_BYTES:
        raise TooLarge("too-large", _("The JSON is larger than the limit of 10 MB."))
    with engine_refusals():
        return json_text.loads(body)


class StrictJSONParser(BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        return read_json(stream)


class FirstRenderer(DefaultContentNegotiation):
    """Ignores `Accept`: a route has one form of answer, so `application/pdf` is no reason to refuse a download."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type
