"""Making and revoking API tokens."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsys.core.accounts import tokens
from labsys.core.forms.layout import Fields, Section, SectionForm
from labsys.core.models import Token, User
from labsys.core.rights import SCOPES
from labsys.core.ui.access import SIGNED_IN, Request, allow
from labsys.core.ui.editing import bound_form, form_page

USUAL_DAYS = 365


@allow(SIGNED_IN)
def new(request: Request, pk: int) -> HttpResponse:
    owner = get_object_or_404(User, pk=pk)
    tokens.require_may_create(request.user, owner)
    back = _page_of(request, owner)

    def act(form: SectionForm) -> HttpResponse:
        given = form.cleaned_data
        context = {
            "title": _("New API token"),
            "secret": tokens.create(request.user, owner, given["name"], given["scopes"] or None, given["days"]),
            "advice": _("Copy it now: it cannot be shown again."),
            "back": back,
        }
        return render(request, "core/secret.html", context)

    fields: Fields = {
        "name": forms.CharField(label=_("What the token is for"), max_length=100),
        "days": forms.IntegerField(
            label=_("Days until it expires"), initial=USUAL_DAYS, required=False, help_text=_("Empty for never.")
        ),
        "scopes": forms.MultipleChoiceField(
            label=_("Limit it to"),
            choices=[(right.value, words) for right, words in SCOPES.items() if right in owner.rights],
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text=_("With none ticked, it may do all that its user may."),
        ),
    }
    form = bound_form(request, [Section("", fields)])
    return form_page(request, _("New API token"), form, act, back=back, submit=_("Create"))


@allow(SIGNED_IN)
@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=pk)
    tokens.revoke(request.user, token)
    messages.success(request, _("The token is revoked."))
    return redirect(_page_of(request, token.user))


def _page_of(request: Request, user: User) -> str:
    return reverse("account") if user.pk == request.user.pk else user.get_absolute_url()
