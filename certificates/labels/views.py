"""Printing labels, from a certificate's page or an order's."""

import datetime

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from calibrations.orders.models import Order
from calibrations.procedures.fields import RecordsField
from certificates.labels import printing
from certificates.labels.sizes import SIZES
from certificates.register.models import Certificate
from labsys.core.files.downloads import download
from labsys.core.forms.layout import Fields, Section, SectionForm
from labsys.core.models import Laboratory
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page

# The size goes with the printer, and so with the browser rather than the person.
COOKIE = "label_size"
REMEMBERED = datetime.timedelta(days=400)


@allow(Right.READ)
def of_certificate(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    printing.require_valid(certificate)
    title = _("Label for certificate %(number)s") % {"number": certificate}
    return _page(request, title, [certificate], certificate.file_name("pdf"), certificate.get_absolute_url())


@allow(Right.READ)
def of_order(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    title = _("Labels for order %(number)s") % {"number": order.number}
    return _page(request, title, printing.certificates_of(order), f"order-{order.number}.pdf", order.get_absolute_url())


def _page(request: Request, title: str, offered: list[Certificate], name: str, back: str) -> HttpResponse:
    def act(form: SectionForm) -> HttpResponse:
        given = form.cleaned_data
        chosen = [each for each in offered if "items" not in given or each.pk in given["items"]]
        made = printing.labels_pdf(chosen, SIZES[given["size"]], given["copies"], given["first_position"], request)
        response = download(made, f"labels-{name}", "application/pdf")
        response.set_cookie(COOKIE, given["size"], REMEMBERED, httponly=True, samesite="Lax")
        return response

    sections = [Section("", _options(), _("Print the PDF at its actual size, not fitted to the page."))]
    if len(offered) > 1:
        ticks = RecordsField(_("Items with a valid certificate"), ())
        ticks.choices = [(each.pk, f"{each}: {each.instrument}") for each in offered]
        sections.append(Section("", {"items": ticks}))
    usual = {"size": request.COOKIES.get(COOKIE), "copies": 1, "first_position": 1, "items": [c.pk for c in offered]}
    laboratory = Laboratory.current()
    return form_page(
        request,
        title,
        bound_form(request, sections, usual),
        act,
        template="certificates/labels/print.html",
        lead=offered[0].instrument if len(offered) == 1 else "",
        origin="" if laboratory.public_url else laboratory.link("", request),
        submit=_("Download the PDF"),
        back=back,
    )


def _options() -> Fields:
    def sizes(*, sheets: bool) -> list[tuple[str, str]]:
        return [(name, str(size)) for name, size in SIZES.items() if bool(size.paper) == sheets]

    choices = [("", _("Choose…")), (_("Label printer"), sizes(sheets=False)), (_("Sheets"), sizes(sheets=True))]
    counting = _("For a partly used sheet. Count row by row from the top left.")
    return {
        "size": forms.ChoiceField(label=_("Size"), choices=choices),
        "copies": forms.IntegerField(label=_("Copies of each"), min_value=1),
        "first_position": forms.IntegerField(label=_("First free label"), min_value=1, help_text=counting),
    }
