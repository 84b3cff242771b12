"""Disabling an account ends every way into it, for good."""

import pytest
from django.contrib.auth import HASH_SESSION_KEY
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.tokens import default_token_generator
from django.test import Client
from django.urls import reverse

from labsys.core.accounts import people, rescue, tokens
from labsys.core.errors import Refusal
from labsys.core.records import Edit
from portal.services import invite
from tests.support.accounts import enrol, is_in, sign_in
from tests.support.lab import fresh
from tests.support.processes import PASSWORD

pytestmark = pytest.mark.usefixtures("still_clock")


def by_page(lab, user, active):
    form = {
        "name": user.name,
        "username": user.username,
        "roles": user.roles,
        **({"is_active": "on"} if active else {}),
    }
    assert lab.browser(lab.manager).post(reverse("user-edit", args=[user.pk]), form).status_code == 302


def by_api(lab, user, active):
    assert lab.api(lab.manager).patch(f"/api/v1/users/{user.pk}/", {"is_active": active}).status_code == 200


def by_record(lab, user, active):
    lab.change(user, is_active=active)


def opens(link):
    return Client().get(link).status_code == 200


def ways_in(lab, user):
    """Gives a function that says whether each still works."""
    browser, api, link = lab.browser(fresh(user)), lab.api(fresh(user)), people.password_path(lab.manager, user)
    return lambda: [is_in(browser), api.get("/api/v1/account/").status_code == 200, opens(link)]


@pytest.mark.parametrize("switch", [by_page, by_api, by_record])
@pytest.mark.parametrize("who", ["technician", "customer"])
def test_enabling_revives_no_session_token_or_link(lab, switch, who):
    user = lab.technician
    if who == "customer":
        user = invite(lab.manager, lab.customers[0], Edit({"name": "Pat Example", "username": "pat"})).user
        people.set_password(user, PASSWORD)
    colleagues = ways_in(lab, lab.person("colleague", "technician"))
    for _time in range(2):
        own = ways_in(lab, user)
        switch(lab, user, True)
        assert own() == [True] * 3
        switch(lab, user, False)
        switch(lab, user, True)
        assert own() == [False] * 3
    assert colleagues() == [True] * 3
    sign_in(again := Client(), user.username)
    assert is_in(again)


def test_disabling_ends_a_sign_in_that_waits_for_its_code(lab, client):
    app, _codes = enrol(lab.browser(lab.technician))
    sign_in(client, "technician")
    for active in (False, True):
        by_api(lab, lab.technician, active)
    client.post("/sign-in/code/", {"code": app.code(1)})
    assert not is_in(client)


def test_a_request_that_began_before_the_disabling_leaves_no_way_in(lab):
    key = people.password_path(lab.manager, lab.technician).rstrip("/").rpartition("/")[2]
    user = fresh(lab.technician)
    by_api(lab, user, False)
    with pytest.raises(Refusal, match="disabled meanwhile"):
        tokens.create(user, user, "late")
    with pytest.raises(Refusal, match="cancelled"):
        people.set_password_by_link(user, key, "another long one")


def test_a_new_link_cancels_the_older_and_ends_no_session(lab):
    browser = lab.browser(lab.technician)
    links = [
        lab.browser(lab.manager).post(reverse("password-link", args=[lab.technician.pk])).context["secret"],
        lab.api(lab.manager).post(f"/api/v1/users/{lab.technician.pk}/password-link/").json()["password_link"],
    ]
    assert list(map(opens, links)) == [False, True]
    links.append(rescue.operators_password_link(lab.technician))
    assert (list(map(opens, links)), is_in(browser)) == ([False, False, True], True)


def test_a_session_and_a_link_from_before_generations_hold_until_they_are_ended(lab):
    user, browser = lab.technician, lab.browser(lab.technician)
    assert browser.session[HASH_SESSION_KEY] == AbstractBaseUser.get_session_auth_hash(user)
    link = reverse("set-password", args=[user.pk, default_token_generator.make_token(fresh(user))])
    assert opens(link)
    people.password_path(lab.manager, user)
    assert not opens(link)


def test_the_page_says_that_the_account_is_disabled(lab):
    def says():
        page = lab.browser(lab.manager).get(lab.erp.get_absolute_url()).text
        return [text in page for text in ("This account is disabled", "Make a password link", "New API token")]

    assert says() == [False, True, True]
    by_api(lab, lab.erp, False)
    assert says() == [True, False, False]


def test_authorisations_say_that_they_need_a_manager_and_who_is_disabled(lab):
    def page(user):
        return lab.browser(user).get(reverse("authorisations")).text

    assert ["Only a manager can change" in page(user) for user in (lab.admin, lab.manager)] == [True, False]
    assert "May not sign in" not in page(lab.manager)
    by_api(lab, lab.technician, False)
    assert "May not sign in" in page(lab.manager)
