"""ETag and If-Match. A record's tag is a digest of its JSON, so it also changes with what that shows of others."""

import hashlib
from typing import Any

from django.http import HttpRequest
from django.utils.http import parse_etags
from django.utils.translation import gettext as _
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request

from labsys.core.errors import Refusal


class PreconditionFailed(Refusal):
    status = 412


def tag_of(content: bytes) -> str:
    return f'"{hashlib.sha256(content).hexdigest()[:32]}"'


def has_conditions(request: Request | HttpRequest) -> bool:
    return "If-Match" in request.headers or "If-None-Match" in request.headers


def require(request: Request, current: Any) -> None:
    """Checks If-Match and If-None-Match against `current`: the record's JSON, read under its lock, or None."""
    tag = None if current is None else tag_of(JSONRenderer().render(current))
    if "If-Match" in request.headers and not names(request.headers["If-Match"], tag):
        raise PreconditionFailed("changed-meanwhile", _("The record has changed since you read it. Read it again."))
    if names(request.headers.get("If-None-Match", ""), tag):
        raise PreconditionFailed("exists", _("The record exists already."))


def names(header: str, tag: str | None) -> bool:
    # A proxy that compresses an answer marks its tag as weak.
    return tag is not None and any(each.removeprefix("W/") in ("*", tag) for each in parse_etags(header))
