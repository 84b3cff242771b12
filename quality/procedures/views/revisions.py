"""A revision's document, and its distribution."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibrations.procedures import distribution
from calibrations.procedures import services as procedures
from calibrations.procedures.fields import RecordsField
from calibrations.procedures.models import Distribution, Revision
from labsys.core.errors import Invalid
from labsys.core.forms.fields import UploadField
from labsys.core.forms.layout import Section, SectionForm
from labsys.core.models import Laboratory, User
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page


@allow(Right.CONTROL)
def document(request: Request, pk: int) -> HttpResponse:
    revision = get_object_or_404(Revision, pk=pk)

    def act(form: SectionForm) -> HttpResponse:
        procedures.attach_document(request.user, revision, form.cleaned_data["document"])
        messages.success(request, _("Saved."))
        return redirect(revision)

    field = UploadField(_("Document"), help_text=_("The procedure's text, best as a PDF. Approval freezes it."))
    form = bound_form(request, [Section("", {"document": field})], revision)
    title = _("Document of %(revision)s") % {"revision": revision}
    return form_page(request, title, form, act, back=revision.get_absolute_url())


@allow(Right.CONTROL)
def distribute(request: Request, pk: int) -> HttpResponse:
    revision = get_object_or_404(Revision, pk=pk)
    others = User.objects.exclude(pk__in=revision.distributions.values("recipient")).order_by("name")
    people = list(filter(distribution.can_receive, others))

    def act(form: SectionForm) -> HttpResponse:
        if not (chosen := [person for person in people if person.pk in form.cleaned_data["recipient"]]):
            raise Invalid.at("recipient", _("Tick at least one person."))
        distribution.distribute(request.user, revision, chosen)
        messages.success(request, _("Distributed. Their home page asks them to acknowledge it."))
        return redirect(revision)

    advice = _("Authorised people receive each revision without this.") if people else _("Everyone has it already.")
    form = bound_form(request, [Section("", {"recipient": RecordsField(_("Recipients"), people, help_text=advice)})])
    title = _("Distribute %(revision)s") % {"revision": revision}
    return form_page(request, title, form, act, back=revision.get_absolute_url(), submit=_("Distribute"))


@allow(Right.READ)
@require_POST
def acknowledge(request: Request, pk: int) -> HttpResponse:
    copy = distribution.acknowledge(request.user, get_object_or_404(Distribution, pk=pk))
    messages.success(request, _("You have acknowledged %(revision)s.") % {"revision": copy.revision})
    return redirect("home")


def to_acknowledge(request: Request, laboratory: Laboratory) -> str:
    copies = list(distribution.awaited(request.user).prefetch_related("revision__document"))
    return render_to_string("quality/awaited.html", {"copies": copies}, request) if copies else ""
