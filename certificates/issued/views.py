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

from calibrations.runs import dates, statements
from calibrations.runs.models.runs import Run
from calibrations.runs.particulars import kind_and_subject
from calibrations.runs.tags import verdict
from certificates.amendments import services as amendments
from certificates.documents import services as documents
from certificates.issued import withdrawal
from certificates.register.filters import CertificateFilters
from certificates.register.models import Certificate
from certificates.register.succession import taken_from
from labsys.core.forms.layout import Section, SectionForm
from labsys.core.forms.profiles import password_field
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page
from labsys.core.ui.lists import ListColumn, Listing, badge, list_page
from labsys.core.ui.panels import panels_for


def all_certificates() -> QuerySet[Certificate]:
    return Certificate.objects.with_status().select_related("customer", "instrument").order_by("-pk")


def standing(certificate: Certificate) -> str:
    """Shows the verdict, for as long as the certificate stands."""
    if certificate.status == Certificate.Status.VALID:
        return verdict(certificate.decision)
    return badge("cancelled", certificate.status.label)


def certificate_columns() -> list[ListColumn]:
    return [
        ListColumn(_("Number"), "number"),
        ListColumn(_("Instrument"), "instrument"),
        ListColumn(_("Customer"), "customer.name"),
        ListColumn(_("Issued"), "issued_on"),
        ListColumn(_("Verdict"), standing),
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
        "notices": panels_for("certificate-notices", request, certificate),
        "panels": panels_for("certificate", request, certificate),
        "particulars": evaluation.particulars,
        "outcomes": statements.outcomes(*kind_and_subject(evaluation.particulars), evaluation),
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
        template="certificates/withdrawal.html",
        falling=[(each, panels_for("calibration", request, each)) for each in taken_from(certificate)],
        back=certificate.get_absolute_url(),
    )


def certificates_of(request: Request, run: Run) -> str:
    columns, found = certificate_columns(), list(all_certificates().filter(run=run))
    context = {"heading": _("Certificates"), "listing": Listing([columns[0], *columns[3:]], found)}
    return render_to_string("parts/list_panel.html", context) if found else ""
