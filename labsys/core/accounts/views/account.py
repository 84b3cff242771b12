"""Passwords, and a user's own details."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.views import LogoutView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST
from django.views.i18n import set_language

from labsys.core.accounts import entry, password_links, people
from labsys.core.accounts.views.oversight import standing
from labsys.core.accounts.views.people import person_form
from labsys.core.errors import Invalid
from labsys.core.forms.layout import Section, SectionForm, fact_sections, model_fields
from labsys.core.forms.profiles import NewPasswordField, own_section, password_field, user_sections
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.ui.access import ANYONE, SIGNED_IN, Request, allow
from labsys.core.ui.editing import bound_form, form_page

sign_out = allow(ANYONE)(LogoutView.as_view())


@allow(ANYONE)
@require_POST
def switch_language(request: HttpRequest) -> HttpResponse:
    """Sets the language, in the browser and in the profile of whoever is signed in."""
    language = request.POST.get("language", "")
    if language not in dict(settings.LANGUAGES):
        raise Invalid.at("language", _("Choose one of: %(kinds)s.") % {"kinds": ", ".join(dict(settings.LANGUAGES))})
    if me := User.objects.filter(pk=request.user.pk or 0).first():
        people.save_user(me, me, Edit({"language": language}))
    return set_language(request)


@allow(ANYONE)
@sensitive_post_parameters()
def create_first_admin(request: HttpRequest, key: str) -> HttpResponse:
    people.check_first_admin_key(key)

    def act(form: SectionForm) -> HttpResponse:
        details = dict(form.cleaned_data)
        password = details.pop("password")
        return entry.begin(request, people.create_first_admin(key, Edit(details), password), reverse("home"))

    section = Section(
        "",
        {**model_fields(User, "name", "username"), "password": NewPasswordField()},
        _("You will be administrator, manager and technician. You can hand those roles on later."),
    )
    return form_page(request, _("Create the first administrator"), bound_form(request, [section]), act)


@allow(ANYONE)
@sensitive_post_parameters()
def set_password(request: HttpRequest, pk: int, key: str) -> HttpResponse:
    user = password_links.checked(User.objects.filter(pk=pk).first(), key)

    def act(form: SectionForm) -> HttpResponse:
        changed = people.set_password_by_link(user, key, form.cleaned_data["password"])
        return entry.begin(request, changed, reverse("home"))

    title = _("Choose a password for %(name)s") % {"name": user.username}
    return form_page(request, title, bound_form(request, [Section("", {"password": NewPasswordField()})]), act)


@allow(SIGNED_IN)
@sensitive_post_parameters()
def change_password(request: Request) -> HttpResponse:
    def act(form: SectionForm) -> HttpResponse:
        people.confirm_password(request.user, form.cleaned_data["current"], request, "current")
        update_session_auth_hash(request, people.set_password(request.user, form.cleaned_data["new"]))
        messages.success(request, _("Your password is changed."))
        return redirect("account")

    section = Section("", {"current": password_field(_("Current password")), "new": NewPasswordField()})
    return form_page(request, _("Change your password"), bound_form(request, [section]), act, back=reverse("account"))


@allow(SIGNED_IN)
def detail(request: Request) -> HttpResponse:
    context = {
        "title": _("Your account"),
        "record": request.user,
        "sections": fact_sections(user_sections(request.user), request.user),
        "may_create_token": True,
        "standing": standing(request.user, request.user),
    }
    return render(request, "core/user.html", context)


@allow(SIGNED_IN)
def edit(request: Request) -> HttpResponse:
    me, back = User.objects.get(pk=request.user.pk), reverse("account")
    return person_form(request, _("Your details"), me, [own_section(me)], reason=False, back=back, then=lambda _: back)
