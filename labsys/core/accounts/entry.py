"""The one way into a session. Whoever has shown a password is not signed in until the second factor is shown too."""

import time

from django.contrib.auth import login, logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from labsys.core.accounts import lockout, second_factor
from labsys.core.models import User
from labsys.core.ui import idle

WAITING = "waiting"
WAIT_SECONDS = 30 * 60


def begin(request: HttpRequest, user: User, then: str) -> HttpResponse:
    """Signs in a user who has just given or chosen their password, or sends them on to the second step."""
    if request.user.is_authenticated and request.user.pk != user.pk:
        logout(request)
    if not (user.second_factor_since or second_factor.is_required(user)):
        return redirect(finish(request, user, then))
    request.session.cycle_key()
    request.session[WAITING] = [user.pk, user.get_session_auth_hash(), time.time(), then]
    return redirect("sign-in-code")


def waiting(request: HttpRequest) -> tuple[User, str] | None:
    """Returns who is between the two steps, and where they were going."""
    if WAITING not in request.session:
        return None
    pk, credentials, since, then = request.session[WAITING]
    user = User.objects.filter(pk=pk, is_active=True).first()
    if user and user.get_session_auth_hash() == credentials and time.time() - since < WAIT_SECONDS:
        return user, then
    return None


def finish(request: HttpRequest, user: User, then: str) -> str:
    """Signs the user in, and says where to go."""
    session, csrf_secret = request.session, request.META.get("CSRF_COOKIE")
    session.pop(WAITING, None)
    returning = session.pop(idle.TIMED_OUT, request.user.pk) == user.pk
    if not returning:
        session.pop(idle.KEPT, None)
    lockout.forget(user.username)
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    if returning and csrf_secret:
        # The forms in their other tabs stay good. For anyone else the secret changes, and those forms are refused.
        request.META["CSRF_COOKIE"] = csrf_secret
    session.clear_expired()
    return reverse("resume") if session.get(idle.KEPT) else then
