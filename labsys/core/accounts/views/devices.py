"""The pages on which people set up and look after their own second factor."""

import base64
from collections.abc import Callable

import segno
from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from labsys.core.accounts import people, second_factor
from labsys.core.forms.layout import Fields, Section, SectionForm
from labsys.core.forms.profiles import password_field
from labsys.core.models import Laboratory, User
from labsys.core.ui.access import SIGNED_IN, Request, allow
from labsys.core.ui.editing import bound_form, form_page


def code_field(*, autofocus: bool = False) -> forms.Field:
    widget = forms.TextInput({"autocomplete": "one-time-code", "spellcheck": "false", "autofocus": autofocus})
    advice = _("The six digits from your authenticator app, or a recovery code.")
    return forms.CharField(label=_("One-time code"), max_length=40, widget=widget, help_text=advice)


def enrolment_page(
    request: HttpRequest,
    user: User,
    proof: Fields,
    enrol: Callable[[SectionForm, bytes, int], HttpResponse],
    back: str,
    lead: str = "",
) -> HttpResponse:
    # Derived, so that a reload shows the same one and none is stored unencrypted. Enrolling changes the session's key.
    seed = f"{request.session.session_key} {user.pk} {user.second_factor_since}"
    secret = salted_hmac("labsys.enrolment", seed, algorithm="sha256").digest()[:20]
    issuer = Laboratory.current().name.replace(":", " ")[:40].strip() or "labsys"
    address = second_factor.generator(secret).get_provisioning_uri(user.username, issuer).replace("+", "%20")

    def act(form: SectionForm) -> HttpResponse:
        return enrol(form, secret, second_factor.first_step(secret, form.cleaned_data["new_code"]))

    widget = forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"})
    new_code = forms.CharField(label=_("Code from the new app"), max_length=40, widget=widget)
    return form_page(
        request,
        _("Set up two-step sign-in"),
        bound_form(request, [Section("", {"new_code": new_code, **proof})]),
        act,
        template="core/accounts/enrol.html",
        picture=segno.make(address, micro=False).svg_data_uri(scale=4, light="#fff"),
        key=second_factor.in_fours(base64.b32encode(secret).decode(), " "),
        lead=lead,
        submit=_("Set it up"),
        back=back,
    )


def codes_page(request: HttpRequest, codes: list[str], then: str) -> HttpResponse:
    return render(
        request, "core/accounts/codes.html", {"title": _("Your recovery codes"), "codes": codes, "then": then}
    )


@allow(SIGNED_IN)
@sensitive_post_parameters()
def set_up(request: Request) -> HttpResponse:
    def enrol(form: SectionForm, secret: bytes, step: int) -> HttpResponse:
        _check_proof(request, form)
        codes = second_factor.set_up(request.user, secret, step)
        update_session_auth_hash(request, request.user)
        return codes_page(request, codes, reverse("account"))

    proof = _proof(request.user)
    if "code" in proof:
        proof["code"].label = _("Code from the old app")
    return enrolment_page(request, request.user, proof, enrol, reverse("account"))


@allow(SIGNED_IN)
@sensitive_post_parameters()
def renew_codes(request: Request) -> HttpResponse:
    def act() -> HttpResponse:
        return codes_page(request, second_factor.renew_recovery_codes(request.user), reverse("account"))

    return _proof_page(request, _("Make new recovery codes"), _("The old ones then stop working."), act)


@allow(SIGNED_IN)
@sensitive_post_parameters()
def turn_off(request: Request) -> HttpResponse:
    def act() -> HttpResponse:
        update_session_auth_hash(request, second_factor.turn_off(request.user))
        messages.success(request, _("Two-step sign-in was turned off."))
        return redirect("account")

    return _proof_page(request, _("Turn off two-step sign-in"), _("Your password alone then signs you in."), act)


def _proof_page(request: Request, title: str, lead: str, then: Callable[[], HttpResponse]) -> HttpResponse:
    if not request.user.second_factor_since:
        return redirect("second-factor")

    def act(form: SectionForm) -> HttpResponse:
        _check_proof(request, form)
        return then()

    form = bound_form(request, [Section("", _proof(request.user))])
    return form_page(request, title, form, act, lead=lead, submit=title, back=reverse("account"))


def _proof(user: User) -> Fields:
    """Returns the fields that prove who is there: an open browser is not enough to change how its user signs in."""
    return {
        "password": password_field(_("Your password")),
        **({"code": code_field()} if user.second_factor_since else {}),
    }


def _check_proof(request: Request, form: SectionForm) -> None:
    people.confirm_password(request.user, form.cleaned_data["password"], request)
    if "code" in form.fields:
        second_factor.confirm(request.user, form.cleaned_data["code"], request)
