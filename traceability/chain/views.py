from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.utils.formats import localize
from django.utils.translation import gettext as _

from certificates.register.models import Certificate
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.documents import set_at
from labsys.core.forms.layout import Section, SectionForm, model_fields, under
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page
from traceability.chain import links, services


class CertificateChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: Certificate) -> str:
        return f"{obj.number} · {obj.instrument} · {localize(obj.run.calibrated_on)}"


def chain(request: Request, standard: Standard) -> str:
    calibration = standard.last_calibration()
    context = {"standard": standard, "links": [links.link_of(calibration)] if calibration else []}
    return render_to_string("traceability/chain.html", context, request)


def certificate_chain(request: Request, certificate: Certificate) -> str:
    return render_to_string("traceability/certificate.html", {"links": links.above(certificate)}, request)


def awaiting_notice(request: Request, certificate: Certificate) -> str:
    context = {"certificate": certificate, "awaiting": links.awaiting(certificate)}
    return render_to_string("traceability/awaiting.html", context, request)


@allow(Right.REGISTER)
def take_over(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    advice = _("Register the standard as an instrument too, under the number %(number)s, and calibrate it as usual.")
    certificate = CertificateChoice(
        services.certificates_for(standard),
        label=_("Certificate"),
        empty_label=_("Choose…"),
        help_text=advice % {"number": standard.identifier},
    )
    results = under("values", standard.behaviour.calibration_fields(standard.unit))
    for field in results.values():
        field.required, field.initial = False, None
    typed = _("Left empty, they are taken from the certificate of a pressure gauge or of gauge blocks.")
    sections = [
        Section("", {"certificate": certificate, **model_fields(StandardCalibration, "valid_until")}),
        Section(_("Enter the results yourself"), results, typed, folded=True),
    ]

    def act(form: SectionForm) -> HttpResponse:
        given, blank = form.cleaned_data, StandardCalibration()
        for path in results:
            set_at(blank, path, given[path])
        services.take_over(request.user, standard, given["certificate"], given["valid_until"], blank.values)
        return redirect(standard)

    title = _("Our own certificate for %(standard)s") % {"standard": standard}
    return form_page(request, title, bound_form(request, sections), act, back=standard.get_absolute_url())
