from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_POST

from labsys.core.accounts import lockout, people, tokens
from labsys.core.accounts.views.oversight import standing
from labsys.core.forms.filters import UserFilters
from labsys.core.forms.layout import Section, fact_sections
from labsys.core.forms.profiles import password_field, user_sections
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import edit_page
from labsys.core.ui.history import entries_of, history_page
from labsys.core.ui.lists import ListColumn, list_page
from labsys.core.ui.panels import panels_for


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    locks = lockout.all_locks() if Right.PEOPLE in request.user.rights else {}

    def may_sign_in(user: User) -> str:
        if not user.is_active:
            return _("No")
        return _("Locked out") if lockout.name_of(user.username) in locks else _("Yes")

    columns = [
        ListColumn(pgettext("of a person", "Name"), "name"),
        ListColumn(_("Username"), "username"),
        ListColumn(_("Roles"), "role_names"),
        ListColumn(_("May sign in"), may_sign_in),
        ListColumn(_("Two-step sign-in"), lambda user: _("Yes") if user.second_factor_since else _("No")),
    ]
    actions = [
        (Right.PEOPLE, _("Add a person"), reverse("user-new")),
        (Right.PEOPLE, _("Invite a customer"), reverse("portal-invite")),
    ]
    return list_page(
        request, _("People"), User.objects.order_by("name"), UserFilters, columns, empty="", actions=actions
    )


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    context = {
        "title": person.name,
        "record": person,
        "sections": fact_sections(user_sections(person), person),
        "may_create_token": person.is_active and tokens.may_create(request.user, person),
        "standing": standing(request.user, person),
        "panels": panels_for("user", request, person),
    }
    return render(request, "core/user.html", context)


@allow(Right.PEOPLE)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    person = get_object_or_404(User, pk=pk) if pk else User()
    title = person.name or _("Add a person")
    return person_form(request, title, person, user_sections(person), back=reverse("users"))


def person_form(request: Request, title: str, person: User, sections: list[Section], **options: Any) -> HttpResponse:
    if not people.guards_email(request.user, person):
        return edit_page(request, title, person, sections, people.save_user, **options)

    def save(actor: User, user: User, edit: Edit) -> User:
        changes = dict(edit.changes)
        if password := changes.pop("own_password", ""):
            people.confirm_password(actor, password, request, "own_password")
        return people.save_user(actor, user, Edit(changes, edit.seen, edit.reason), password_confirmed=bool(password))

    field = password_field(_("Your password"))
    field.required, field.help_text = False, _("Only if you change your e-mail.")
    return edit_page(request, title, person, [*sections, Section("", {"own_password": field})], save, **options)


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    return history_page(request, person, entries_of(person, user_sections))


@allow(Right.PEOPLE)
@require_POST
def password_link(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    return password_link_page(request, person, person.get_absolute_url())


def password_link_page(request: Request, person: User, back: str) -> HttpResponse:
    advice = _("Give them this link. It lets them choose a password, once, within three days.")
    context = {
        "title": _("Password link for %(name)s") % {"name": person},
        "secret": request.build_absolute_uri(people.password_path(request.user, person)),
        "advice": advice + " " + _("Any earlier link no longer works."),
        "back": back,
    }
    return render(request, "core/secret.html", context)
