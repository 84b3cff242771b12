"""Pages deny by default: a view that does not say who may see it is shown to nobody."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from rest_framework.views import APIView

from labsys.core.db import disk
from labsys.core.errors import Forbidden, Refusal
from labsys.core.models import User
from labsys.core.rights import Right, require
from labsys.core.ui import idle
from labsys.core.ui.errors import outage_response, refusal_response

View = TypeVar("View", bound=Callable[..., HttpResponseBase])
ANYONE = "anyone"
SIGNED_IN = "signed-in"


class Request(HttpRequest):
    """A request that has passed the check, and so has a user."""

    user: User
    htmx: Any


def allow(who: Right | str) -> Callable[[View], View]:
    def mark(view: View) -> View:
        view.allowed = who  # type: ignore[attr-defined]
        return view

    return mark


class AccessMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        if issubclass(getattr(view, "cls", object), APIView):
            return None  # The API checks tokens itself, and also denies by default.
        who = getattr(view, "allowed", None)
        if who == ANYONE:
            return None
        # A page's script says whom the page was made for, since someone else may have signed in since.
        me = str(request.user.pk)
        if not request.user.is_authenticated or request.headers.get("X-Page-User", me) != me:
            if idle.by_script(request):
                return refusal_response(request, Forbidden("signed-out", _("You are signed out.")))
            return redirect_to_login(reverse("home") if idle.keep_form(request) else request.get_full_path())
        if request.user.is_customer and request.path == reverse("home"):
            return redirect("portal")
        try:
            if who is None:
                raise Forbidden("not-allowed", _("This page is open to nobody."))
            if who != SIGNED_IN:
                require(request.user, who)
        except Forbidden as refusal:
            return refusal_response(request, refusal)
        return None

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Refusal):
            return refusal_response(request, exception)
        # Any other error goes on to `server_error`, and its traceback to the log.
        return outage_response(request, exception) if disk.is_full(exception) else None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if not response.has_header("Cache-Control"):
            add_never_cache_headers(response)
        return response
