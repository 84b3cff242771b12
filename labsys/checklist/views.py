from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsys.core.laboratory.services import save_laboratory
from labsys.core.models import Laboratory
from labsys.core.records import Edit
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow


@allow(Right.CONFIGURE)
def approver(request: Request) -> HttpResponse:
    if request.method == "POST":
        return _set(request, "self_approval", True, _("You may approve your own runs. Each use is recorded."))
    return render(request, "checklist/approver.html", {"title": _("Who approves?")})


@allow(Right.CONFIGURE)
@require_POST
def hide(request: Request) -> HttpResponse:
    return _set(
        request, "show_checklist", False, _("The checklist is hidden. The laboratory's profile brings it back.")
    )


def _set(request: Request, name: str, value: bool, message: str) -> HttpResponse:
    laboratory = Laboratory.current()
    if not laboratory.name:
        messages.info(request, _("Every certificate names the laboratory. Fill in its name and address first."))
        return redirect("laboratory-edit")
    save_laboratory(request.user, laboratory, Edit({name: value}))
    messages.success(request, message)
    return redirect("home")
