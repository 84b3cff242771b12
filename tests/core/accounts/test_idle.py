import html
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from instruments.register.models import Customer
from labsys.core.ui import idle
from tests.support.accounts import is_in, sign_in

pytestmark = pytest.mark.usefixtures("still_clock")

JSON = {"Accept": "application/json"}
FORM = {"name": "Kept & <Co>", "address": "1 Long Road\r\nExampleton", "language": "en"}


def wait(client, minutes):
    session = client.session
    session[idle.ACTIVE_AT] -= minutes * 60
    session.save()


def test_pages_and_typing_extend_a_session_and_polling_does_not(lab):
    me, run = lab.browser(lab.technician), lab.run()
    for act in (lambda: me.get("/runs/"), lambda: me.post("/account/activity/", headers=JSON), lambda: None):
        wait(me, 59)
        act()
        assert is_in(me)
    assert me.get(f"/runs/{run.pk}/bench/state/", headers=JSON).status_code == 200
    assert me.get("/runs/", headers={"HX-Request": "true"}).status_code == 200
    assert me.post(f"/runs/{run.pk}/bench/readings/", {}, "application/json", headers=JSON).status_code == 400
    wait(me, 2)
    assert me.get("/api/v1/docs/").status_code == 401
    assert me.get("/runs/", headers={"HX-Request": "true"}).status_code == 403
    assert "signed out while idle" in me.get("/runs/", follow=True).text


def test_a_form_posted_too_late_is_kept_for_its_author(lab):
    wait(me := lab.browser(lab.technician), 61)
    late = {**FORM, "password": "never kept", "file": SimpleUploadedFile("scan.pdf", b"a")}
    assert "kept for you" in me.post("/customers/new/", late, follow=True).text
    assert "never kept" not in str(dict(me.session))
    page = sign_in(me, "technician").text
    assert "scan.pdf" in page
    form = re.search(r'action="/customers/new/".*?</form>', page, re.S)[0]
    me.post("/customers/new/", {n: html.unescape(v) for n, v in re.findall(r'name="(.*?)" value="(.*?)"', form, re.S)})
    assert Customer.objects.get(name=FORM["name"]).history.get().history_user == lab.technician
    assert "Send it now" not in me.get("/account/resume/").text


def test_nothing_is_kept_for_the_next_user_or_a_stranger(lab, client):
    wait(me := lab.browser(lab.technician), 61)
    me.post("/customers/new/", FORM)
    sign_in(me, "manager")
    assert "Kept" not in me.get("/account/resume/").text
    answer = me.post("/account/activity/", headers={**JSON, "X-Page-User": str(lab.technician.pk)})
    assert answer.json()["code"] == "signed-out"
    client.post("/customers/new/", FORM)
    assert "sessionid" not in client.cookies


def test_a_form_in_another_tab_stays_good_only_for_the_same_user(lab):
    def status_after(username):
        me = Client(enforce_csrf_checks=True)
        me.force_login(lab.technician)
        token = re.search(r'name="csrfmiddlewaretoken" value="(.*?)"', me.get("/customers/new/").text)[1]
        wait(me, 61)
        sign_in(me, username, csrfmiddlewaretoken=token)
        return me.post("/customers/new/", {**FORM, "csrfmiddlewaretoken": token}).status_code

    assert [status_after("manager"), status_after("technician")] == [403, 302]


def test_a_late_poll_does_not_delete_the_cookie_of_a_new_sign_in(lab, client):
    client.cookies["sessionid"] = "a" * 32
    assert "sessionid" not in client.get("/account/activity/", headers=JSON).cookies
