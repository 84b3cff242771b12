"""HTTP's own rules, where Django or a web server would leave them to chance."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.middleware import common
from django.utils.translation import gettext as _

from labsys.core.api.problems import problem_response

HEALTH_PATH = "/healthz"


class CommonMiddleware(common.CommonMiddleware):
    """Answers the health check under any host name: a container or a load balancer asks for it by address."""

    def process_request(self, request: HttpRequest) -> HttpResponsePermanentRedirect | None:
        return None if request.path == HEALTH_PATH else super().process_request(request)


def middleware(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def by_the_rules(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        if response.status_code == HTTPStatus.MOVED_PERMANENTLY and request.method not in ("GET", "HEAD"):
            response = _keeping_the_method(response)
        if not response.streaming:
            response.headers.setdefault("Content-Length", str(len(response.content)))
        if request.method == "HEAD":
            _drop_body(response)
        return response

    return by_the_rules


def _keeping_the_method(moved: HttpResponse) -> HttpResponse:
    """Turns a 301 into a 308. A client would follow 301 with a GET, and take its answer for success."""
    message = _("Nothing was done. Send the same request to %(address)s") % {"address": moved["Location"]}
    headers = {name: value for name, value in moved.items() if name not in ("Content-Type", "Content-Length")}
    return problem_response(HTTPStatus.PERMANENT_REDIRECT, "moved", message, headers=headers)


def _drop_body(response: Any) -> None:
    """Empties the answer to a HEAD, since the client would take a body for the start of the next answer."""
    if response.streaming:
        response.streaming_content = []
    else:
        response.content = b""
