"""Ends a session that nobody uses, and keeps the forms that are posted to it afterwards."""

import time
import uuid
from typing import Any

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.contrib.sessions.middleware import SessionMiddleware
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from labsys.core.db import disk
from labsys.core.models import Laboratory
from labsys.core.models.laboratory import MIN_IDLE_MINUTES
from labsys.core.ui.errors import wants_json

# The session's keys.
ACTIVE_AT = "active_at"
TIMED_OUT = "timed_out"
KEPT = "kept_forms"

NOTE_EVERY_SECONDS = 20
MAX_KEPT = 10
NEVER_KEPT = ("/account/password/", "/account/second-factor/", "/account/resume/")


def by_script(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers or wants_json(request)


def note_activity(request: HttpRequest, **signal: Any) -> None:
    request.session[ACTIVE_AT] = time.time()


def keep_form(request: HttpRequest) -> bool:
    """Keeps a posted form, without passwords. Only in a session that timed out is it known whose form it is."""
    if request.method != "POST" or TIMED_OUT not in request.session or request.path.startswith(NEVER_KEPT):
        return False
    files = [upload.name for _name, uploads in request.FILES.lists() for upload in uploads]
    form = {"path": request.get_full_path(), "fields": _fields(request), "files": files, "at": int(time.time())}
    request.session[KEPT] = [*_other_forms(request), {**form, "id": uuid.uuid4().hex}][-MAX_KEPT:]
    return True


def _fields(request: HttpRequest) -> list[list[str]]:
    names = [name for name in request.POST if name != "csrfmiddlewaretoken" and "password" not in name]
    return [[name, value] for name in names for value in request.POST.getlist(name)]


def _other_forms(request: HttpRequest) -> list[dict[str, Any]]:
    this = request.get_full_path(), _fields(request)
    return [form for form in request.session.get(KEPT, []) if (form["path"], form["fields"]) != this]


class IdleMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        if not request.session.session_key or not request.user.is_authenticated:
            return
        minutes = (time.time() - request.session.get(ACTIVE_AT, 0)) / 60
        if minutes > MIN_IDLE_MINUTES and minutes > Laboratory.current().idle_minutes:
            kept = request.session.get(KEPT, [])
            request.session.clear()
            request.session.update({TIMED_OUT: request.user.pk, KEPT: kept})
            request.user = AnonymousUser()

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if not request.session.session_key or ACTIVE_AT not in request.session:
            return response
        # Opening a page counts, and so does saving. Polling does not, nor a script's sending again what is refused.
        posted, by_hand = request.method == "POST", not by_script(request)
        counts = by_hand or (posted and response.status_code < 400)
        if counts and time.time() - request.session[ACTIVE_AT] > NOTE_EVERY_SECONDS:
            note_activity(request)
        if posted and by_hand and response.status_code < 403 and request.session.get(KEPT):
            request.session[KEPT] = _other_forms(request)
        return response


class PatientSessionMiddleware(SessionMiddleware):
    """Stops a poll with the old cookie, answered after a sign-in in another tab, from deleting the new one."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        answer = response
        with disk.suppress_if_full():
            answer = super().process_response(request, response)
        if by_script(request) and request.session.is_empty():
            answer.cookies.pop(settings.SESSION_COOKIE_NAME, None)
        return answer
