"""Issued certificates."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from calibrations import dates, statements
from calibrations.kinds.base import Subject
from calibrations.models import Run
from calibrations.tags import verdict
from certificates import record_card  # noqa: F401 (adds its panel)
from certificates.filters import CertificateFilters
from certificates.models import Certificate
from certificates.services import documents, withdrawal
from certificates.traceability.amendments import services as amendments
from certificates.traceability.chain import links
from instruments.models import Customer
from labsys.core.access import Request, allow
from labsys.core.forms.choices import NamedSelect
from labsys.core.forms.layout import Section, SectionForm, model_fields, reason_section
from labsys.core.forms.profiles import password_field
from labsys.core.pages.editing import bound_form, form_page
from labsys.core.pages.lists import Column, Listing, badge, list_page
from labsys.core.pages.panels import panel_of, panels_for
from labsys.core.rights import Right


def all_certificates() -> QuerySet[Certificate]:
    return Certificate.objects.with_status().select_related("customer", "instrument").order_by("-pk")


def standing(certificate: Certificate) -> str:
    """The verdict, for as long as the certificate stands."""
    if certificate.status == Certificate.Status.VALID:
        return verdict(certificate.decision)
    return badge("cancelled", certificate.status.label)


def certificate_columns() -> list[Column]:
    return [
        Column(_("Number"), "number"),
        Column(_("Instrument"), "instrument"),
        Column(_("Customer"), "customer.name"),
        Column(_("Issued"), "issued_on"),
        Column(_("Verdict"), standing),
    ]


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    empty = _("No certificates yet. One is issued when a manager approves a run.")
    return list_page(
        request, _("Certificates"), all_certificates(), CertificateFilters, certificate_columns(), empty=empty
    )


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(all_certificates(), pk=pk)
    context: dict[str, Any] = {"certificate": certificate, "job": documents.job_of(certificate)}
    if request.htmx:
        return render(request, "certificates/parts/file.html", context)
    run, evaluation = certificate.run, certificate.evaluation
    context |= {
        "title": _("Certificate %(number)s") % {"number": certificate},
        "run": run,
        "days": dates.days_of_work(evaluation.particulars["work"]),
        "pending": amendments.pending(certificate),
        "awaiting": links.awaiting(certificate),
        "links": links.above(certificate),
        "particulars": evaluation.particulars,
        "outcomes": statements.outcomes(run.kind, Subject(**evaluation.particulars["subject"]), evaluation),
        "waiting": Right.APPROVE in request.user.rights and Run.objects.filter(status=Run.Status.SUBMITTED).count(),
    }
    return render(request, "certificates/certificate.html", context)


@allow(Right.READ)
def pdf(request: Request, pk: int) -> HttpResponse:
    return documents.certificate_download(get_object_or_404(Certificate, pk=pk))


@allow(Right.READ)
def dcc(request: Request, pk: int) -> HttpResponse:
    return documents.certificate_download(get_object_or_404(Certificate, pk=pk), "dcc")


@allow(Right.APPROVE)
@sensitive_post_parameters("password")
def withdraw(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    fields = {
        "reason": forms.CharField(
            label=_("Why it is withdrawn"), max_length=500, help_text=_("The customer will read this.")
        ),
        "password": password_field(_("Your password")),
    }

    def act(form: SectionForm) -> HttpResponse:
        withdrawal.withdraw(request.user, certificate, request=request, **form.cleaned_data)
        messages.success(request, _("It is withdrawn. Tell the customer, and take its label off the instrument."))
        return redirect(certificate)

    return form_page(
        request,
        _("Withdraw certificate %(number)s") % {"number": certificate},
        bound_form(request, [Section("", fields)]),
        act,
        lead=_("This cannot be undone. It stays in the register, and its QR code says that it is withdrawn."),
        submit=_("Withdraw"),
        template="traceability/withdrawal.html",
        falling=[(each, panels_for(request, each)) for each in withdrawal.calibrations_from(certificate)],
        back=certificate.get_absolute_url(),
    )


@allow(Right.APPROVE)
def amend(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    reason = forms.CharField(label=_("Why it is replaced"), max_length=500, help_text=_("The customer will read this."))

    def act(form: SectionForm) -> HttpResponse:
        return redirect(amendments.start(request.user, certificate, form.cleaned_data["reason"]).run)

    return form_page(
        request,
        _("Amend certificate %(number)s") % {"number": certificate},
        bound_form(request, [Section("", {"reason": reason})]),
        act,
        lead=_("This starts a copy of its run. The certificate stands until that copy is approved."),
        submit=_("Start the amendment"),
        back=certificate.get_absolute_url(),
    )


@allow(Right.APPROVE)
def readdress(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    others = Customer.objects.filter(merged_into=None).exclude(pk=run.customer.pk).order_by("name")
    fields = {
        "customer": forms.ModelChoiceField(others, label=_("Customer"), empty_label=_("Choose…"), widget=NamedSelect),
        **model_fields(Run, "order_reference", "site"),
    }
    fields["site"].required = bool(run.site)
    advice = _(
        "The order number and the place replace the former customer's. The certificate lists the change, "
        "but does not say who had it before."
    )

    def act(form: SectionForm) -> HttpResponse:
        return redirect(amendments.readdress(request.user, run, **form.cleaned_data))

    return form_page(
        request,
        _("%(run)s: readdress the amendment") % {"run": run},
        bound_form(request, [Section("", fields, advice), reason_section(required=True)]),
        act,
        lead=_("It now goes to %(customer)s. To correct their name or address, edit their record instead.")
        % {"customer": run.customer},
        submit=_("Readdress"),
        back=run.get_absolute_url(),
    )


@panel_of(Run)
def certificates_of(request: Request, run: Run) -> str:
    columns, found = certificate_columns(), list(all_certificates().filter(run=run))
    context = {"heading": _("Certificates"), "listing": Listing([columns[0], *columns[3:]], found)}
    return render_to_string("parts/list_panel.html", context) if found else ""
