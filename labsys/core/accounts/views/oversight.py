"""What a person's page says about their sign-in, and the buttons that let them back in."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsys.core.accounts import lockout, rescue, second_factor
from labsys.core.forms.layout import SectionForm, reason_section
from labsys.core.models import User
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page


def standing(viewer: User, person: User) -> dict[str, Any]:
    own = viewer.pk == person.pk
    return {
        "locked_until": (own or Right.PEOPLE in viewer.rights) and lockout.until(person.username),
        "required": second_factor.is_required(person),
        "codes_left": own and second_factor.recovery_codes_left(person),
        "may_reset": rescue.may_reset_second_factor(viewer, person),
    }


@allow(Right.PEOPLE)
@require_POST
def unlock(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    lifted = rescue.unlock(request.user, person)
    messages.success(request, _("The lock-out was lifted.") if lifted else _("The lock-out had already ended."))
    return redirect(person)


@allow(Right.PEOPLE)
def reset_second_factor(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    rescue.require_may_reset(request.user, person)

    def act(form: SectionForm) -> HttpResponse:
        rescue.reset_second_factor(request.user, person, form.cleaned_data["reason"])
        messages.success(request, _("Two-step sign-in was reset."))
        return redirect(person)

    return form_page(
        request,
        _("Reset two-step sign-in for %(name)s") % {"name": person},
        bound_form(request, [reason_section(required=True)]),
        act,
        lead=_("Make sure that it is they who ask. Their sessions end, and their app and recovery codes stop working."),
        submit=_("Reset two-step sign-in"),
        back=person.get_absolute_url(),
    )
