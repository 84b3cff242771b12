"""The pages on the way in: password, code, a forgotten password, and coming back after the idle timeout."""

import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import authenticate
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from labsys.core import mail
from labsys.core.accounts import entry, lockout, reset, second_factor
from labsys.core.accounts.views.devices import code_field, codes_page, enrolment_page
from labsys.core.api.throttle import client_address
from labsys.core.forms.layout import Section, SectionForm
from labsys.core.models import Laboratory, User
from labsys.core.ui import idle
from labsys.core.ui.access import ANYONE, SIGNED_IN, Request, allow
from labsys.core.ui.editing import bound_form, form_page

FEW_CODES = 3


class SignInForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        username, password = self.cleaned_data.get("username"), self.cleaned_data.get("password")
        if username and password:
            self.user_cache = authenticate(self.request, username=username, password=password)
            try:
                if not lockout.record_attempt(username, self.user_cache is not None, self.request):
                    raise self.get_invalid_login_error()
            except lockout.LockedOut as refusal:
                raise forms.ValidationError(refusal.message) from None
        return self.cleaned_data


class SignIn(LoginView):
    template_name = "core/sign_in.html"
    form_class = SignInForm

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        return entry.begin(self.request, form.get_user(), self.get_success_url())

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        session = self.request.session
        return super().get_context_data(**context, timed_out=idle.TIMED_OUT in session, kept=session.get(idle.KEPT))


sign_in = allow(ANYONE)(SignIn.as_view())


@allow(ANYONE)
@sensitive_post_parameters()
def second_step(request: HttpRequest) -> HttpResponse:
    if (waiting := entry.waiting(request)) is None:
        if request.user.is_authenticated:
            return redirect("home")
        messages.info(request, _("Give your username and password first."))
        return redirect("sign-in")
    user, then = waiting
    return _code(request, user, then) if user.second_factor_since else _enrol(request, user, then)


def _code(request: HttpRequest, user: User, then: str) -> HttpResponse:
    def act(form: SectionForm) -> HttpResponse:
        second_factor.confirm(user, form.cleaned_data["code"], request)
        if (left := second_factor.recovery_codes_left(user)) < FEW_CODES:
            messages.warning(
                request, _("Recovery codes left: %(left)d. Make new ones in your account.") % {"left": left}
            )
        return redirect(entry.finish(request, user, then))

    advice = _("If you have neither the device nor a recovery code, ask the laboratory's administrator for a reset.")
    form = bound_form(request, [Section("", {"code": code_field(autofocus=True)})])
    context = {"lead": user.username, "advice": advice, "submit": _("Sign in"), "back": reverse("sign-in")}
    return form_page(request, _("Two-step sign-in"), form, act, template="core/accounts/step.html", **context)


def _enrol(request: HttpRequest, user: User, then: str) -> HttpResponse:
    def enrol(form: SectionForm, secret: bytes, step: int) -> HttpResponse:
        codes = second_factor.set_up(user, secret, step)
        return codes_page(request, codes, entry.finish(request, user, then))

    return enrolment_page(request, user, {}, enrol, reverse("sign-in"), _("The laboratory requires two-step sign-in."))


@allow(ANYONE)
def forgotten(request: HttpRequest) -> HttpResponse:
    title, back = _("Forgot your password?"), reverse("sign-in")
    if not mail.is_set_up(Laboratory.current()):
        return render(request, "core/accounts/no_mail.html", {"title": title})

    def act(form: SectionForm) -> HttpResponse:
        reset.ask(form.cleaned_data["account"], client_address(request))
        messages.success(
            request,
            _(
                "If that account exists and has an e-mail address, a link is on its way. "
                "If none comes, ask the laboratory for one."
            ),
        )
        return redirect(back)

    field = forms.CharField(label=_("Username or e-mail"), max_length=254)
    field.widget.attrs |= {"autofocus": True, "autocomplete": "username", "autocapitalize": "none"}
    form = bound_form(request, [Section("", {"account": field})])
    return form_page(
        request, title, form, act, template="core/accounts/step.html", submit=_("Send me a link"), back=back
    )


@allow(SIGNED_IN)
def activity(request: Request) -> HttpResponse:
    """Keeps the session alive on a POST, sent while someone types. A GET only asks whether they are signed in."""
    return HttpResponse(status=204)


@allow(SIGNED_IN)
def resume(request: Request) -> HttpResponse:
    kept = request.session.get(idle.KEPT, [])
    if request.method == "POST":
        request.session[idle.KEPT] = [form for form in kept if form["id"] != request.POST.get("discard")]
        return redirect("resume")
    shown = [{**form, "at": datetime.datetime.fromtimestamp(form["at"], datetime.UTC)} for form in kept]
    return render(request, "core/accounts/resume.html", {"title": _("You are signed in"), "kept": shown})
