from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from labsys.core.forms.layout import fact_sections
from labsys.core.forms.profiles import laboratory_sections
from labsys.core.laboratory.services import save_laboratory
from labsys.core.models import Backup, Laboratory
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import edit_page
from labsys.core.ui.history import entries_of, history_page


@allow(Right.READ)
def detail(request: Request) -> HttpResponse:
    sections = fact_sections(laboratory_sections(), Laboratory.current())
    context = {"title": _("Laboratory"), "sections": sections, "backup": Backup.latest()}
    return render(request, "core/laboratory.html", context)


@allow(Right.CONFIGURE)
def edit(request: Request) -> HttpResponse:
    title, back = _("Laboratory profile"), reverse("laboratory")
    return edit_page(request, title, Laboratory.current(), laboratory_sections(), save_laboratory, back=back)


@allow(Right.READ)
def history(request: Request) -> HttpResponse:
    laboratory = Laboratory.current()
    return history_page(request, laboratory, entries_of(laboratory, lambda then: laboratory_sections()))
