"""Reads JSON bodies within the limits, and refuses what would otherwise be silently dropped."""

import json
import math
from typing import IO, Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import gettext as _
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser

from labsys.core.errors import Invalid, Refusal

DEEPEST = 32


class TooLarge(Refusal):
    status = 413


class TypedNumber(float):
    """A number that remembers its digits, so that a reading of 40.40 is not stored as 40.4."""

    text: str

    def __new__(cls, text: str) -> "TypedNumber":
        number = super().__new__(cls, text)
        number.text = str(text)
        return number


def read_json(stream: IO[bytes] | HttpRequest) -> Any:
    body = stream.read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
    if len(body) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
        raise TooLarge("too-large", _("The body is over the limit of 10 MB."))
    try:
        data = json.loads(body, parse_float=TypedNumber, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise Invalid.at("", _("The body is not JSON: %(why)s") % {"why": error}) from None
    _check(data, ())
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise Invalid.at(key, _("This field is given twice."))
        found[key] = value
    return found


def _too_deep() -> Invalid:
    return Invalid.at("", _("The body is nested deeper than the limit of 32 levels."))


def _check(node: Any, path: tuple[Any, ...]) -> None:
    problem = ""
    if isinstance(node, dict | list):
        if len(path) >= DEEPEST:
            raise _too_deep()
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            if isinstance(key, str):
                _check(key, path)
            _check(inner, (*path, key))
    elif isinstance(node, float) and not math.isfinite(node):
        problem = _("NaN and infinity are not allowed.")
    elif isinstance(node, str) and ("\0" in node or node.encode(errors="ignore").decode() != node):
        problem = _("The text holds a null character or half of a surrogate pair.")
    if problem:
        raise Invalid.at(".".join(map(str, path)), problem)


class StrictJSONParser(BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        return read_json(stream)


class FirstRenderer(DefaultContentNegotiation):
    """A route has one form of answer, so `Accept: application/pdf` is no reason to refuse a download."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type
