"""The laboratory's keys, and the check of its register."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from certificates.proof import checks, keys
from certificates.proof.models import RegisterCheck, RegisterEntry, SealKey
from labsys.core.files.downloads import download
from labsys.core.forms.layout import Section, SectionForm
from labsys.core.models import Laboratory
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page

CHECKS_SHOWN = 10


@allow(Right.READ)
def overview(request: Request) -> HttpResponse:
    done = list(RegisterCheck.objects.select_related("started_by").order_by("-pk")[:CHECKS_SHOWN])
    context: dict[str, Any] = {"checks": done, "job": checks.job_of(done[0]) if done else None}
    if request.htmx:
        return render(request, "certificates/proof/checks.html", context)
    key = keys.ensure()
    context |= {
        "title": _("Seal and register"),
        "key": key,
        "warning": keys.warning(key),
        "retired": SealKey.objects.exclude(pk=key.pk).select_related("added_by").order_by("-pk"),
        "last": RegisterEntry.objects.order_by("-position").first(),
    }
    return render(request, "certificates/proof/overview.html", context)


@allow(Right.CONFIGURE)
@sensitive_post_parameters()
def upload_key(request: Request) -> HttpResponse:
    def act(form: SectionForm) -> HttpResponse:
        given = form.cleaned_data
        return _replaced(request, keys.upload(request.user, given["file"].read(keys.MAX_BYTES + 1), given["password"]))

    fields = {
        "file": forms.FileField(label=_("PKCS#12 file"), widget=forms.FileInput(attrs={"accept": ".p12,.pfx"})),
        "password": forms.CharField(
            label=_("The file's password"),
            required=False,
            strip=False,
            widget=forms.PasswordInput(attrs={"autocomplete": "off"}),
        ),
    }
    form = bound_form(request, [Section("", fields)])
    title, submit = _("Seal with your own key"), _("Use this key")
    return form_page(request, title, form, act, lead=_lead(), submit=submit, back=reverse("seal"))


@allow(Right.CONFIGURE)
def make_key(request: Request) -> HttpResponse:
    def act(form: SectionForm) -> HttpResponse:
        return _replaced(request, keys.make(request.user))

    title, submit = _("Make a new self-signed key"), _("Make the key")
    return form_page(request, title, bound_form(request, []), act, lead=_lead(), submit=submit, back=reverse("seal"))


def _lead() -> str:
    return _("The present key is retired for good. Certificates that it sealed stay as they are, and still verify.")


def _replaced(request: Request, key: SealKey) -> HttpResponse:
    messages.success(request, _("From now on, certificates are sealed by %(name)s.") % {"name": key})
    return redirect("seal")


@allow(Right.READ)
def key_certificate(request: Request, pk: int) -> HttpResponse:
    return pem_download(get_object_or_404(SealKey, pk=pk))


def pem_download(key: SealKey) -> HttpResponse:
    """Sends the key's own certificate alone: whoever trusts this file should not thereby trust its issuers."""
    return download(key.signer.pem.encode(), f"seal-{key.signer.fingerprint[:8]}.pem", "application/x-pem-file")


@allow(Right.READ)
@require_POST
def check_register(request: Request) -> HttpResponse:
    checks.start(request.user, request.POST.get("expected", ""))
    return redirect("seal")


def key_warning(request: Request, laboratory: Laboratory) -> str:
    warning = (key := keys.in_use()) and Right.CONFIGURE in request.user.rights and keys.warning(key)
    return render_to_string("certificates/proof/warning.html", {"warning": warning}) if warning else ""
