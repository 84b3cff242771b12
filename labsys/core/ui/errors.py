import sys
from typing import Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from labsys.core.api.problems import problem_response, refusal_as_problem
from labsys.core.db import outages
from labsys.core.errors import Forbidden, Refusal


def wants_json(request: HttpRequest) -> bool:
    return request.path.startswith("/api/") or request.headers.get("Accept") == "application/json"


def refusal_response(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    if wants_json(request):
        return refusal_as_problem(refusal)
    page = render_to_string("error.html", {"title": _("That cannot be done"), **vars(refusal)}, request)
    return HttpResponse(page, status=refusal.status, headers=refusal.headers)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _("This page was opened before you last signed in. Go back, copy what you typed, and reload it.")
    return refusal_response(request, Forbidden("stale-form", message))


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    limits: dict[type, str] = {
        RequestDataTooBig: _("What was typed or pasted is over the limit of 10 MB."),
        TooManyFieldsSent: _("The form is over the limit of 10,000 fields."),
        TooManyFilesSent: _("At most 100 files can be sent at once."),
    }
    if message := limits.get(type(exception)):
        return _bare(request, 413, "too-large", message)
    return _bare(request, 400, "bad-request", _("The request is malformed, too large, or for an unknown host name."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = _("There is nothing at this address.")
    if wants_json(request):
        return problem_response(404, "not-found", message)
    return render(request, "error.html", {"title": _("Not found"), "message": message}, status=404)


def outage_response(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    """Responds to an outage, and returns None for any other error."""
    if (refusal := outages.as_refusal(error)) is None:
        return None
    return _bare(request, refusal.status, refusal.code, refusal.message, refusal.headers)


def server_error(request: HttpRequest) -> HttpResponse:
    message = _("Something went wrong on the server, and this request was not carried out. The log has the details.")
    return outage_response(request, sys.exception()) or _bare(request, 500, "server-error", message)


def _bare(request: HttpRequest, status: int, code: str, message: str, headers: Any = None) -> HttpResponse:
    """Responds with an error, using neither the database nor the session, which may be what failed."""
    if wants_json(request):
        return problem_response(status, code, message, headers=headers)
    page = render_to_string("error.html", {"title": _("Error"), "message": message})
    return HttpResponse(page, status=status, headers=headers)
