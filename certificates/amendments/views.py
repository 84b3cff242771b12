from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from calibrations.runs.models.runs import Run
from certificates.amendments import services as amendments
from certificates.register.models import Certificate
from instruments.register.models import Customer
from labsys.core.forms.choices import NamedSelect
from labsys.core.forms.layout import Section, SectionForm, model_fields, reason_section
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page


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
