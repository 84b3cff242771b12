import argparse
import email
import email.policy
import re

import pytest
from aiosmtpd.controller import Controller

from labsys.cli import BadInput, account
from labsys.core.accounts import lockout
from labsys.core.models import Job, Laboratory
from tests.support.accounts import enrol, is_in, reasons
from tests.support.lab import fresh, work
from tests.support.processes import PASSWORD, PATIENCE, free_port

pytestmark = pytest.mark.usefixtures("still_clock")

ASK = "/password/forgotten/"
NEW = {"password_0": "another long one", "password_1": "another long one"}


@pytest.fixture
def mailing(lab, settings):
    settings.EMAIL_URL, settings.MAIL_FROM = "smtp://127.0.0.1", "lab@example.com"
    lab.change(Laboratory.current(), public_url="")
    lab.change(lab.technician, email="tess@example.com")


def test_the_link_comes_through_a_real_mail_server_and_works_once(mailing, settings, client):
    class Inbox(list):
        async def handle_DATA(self, server, session, envelope):
            self.append(envelope)
            return "250 OK"

    server = Controller(inbox := Inbox(), hostname="127.0.0.1", port=free_port(), ready_timeout=PATIENCE)
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = server.hostname, server.port, PATIENCE
    settings.PUBLIC_URL, settings.ALLOWED_HOSTS = "https://lab.example.com", ["*"]
    client.post(ASK, {"account": "Tess@example.com"}, headers={"Host": "elsewhere.example"})
    assert Job.objects.get(handler="password-reset").queue == "outbound"
    server.start()
    try:
        work()
    finally:
        server.stop()
    (envelope,) = inbox
    assert envelope.rcpt_tos == ["tess@example.com"]
    text = email.message_from_bytes(envelope.content, policy=email.policy.default).get_content()
    path = re.search(r"https://lab\.example\.com(/\S+)", text)[1]
    client.post(path, NEW)
    assert is_in(client)
    assert client.get(path).status_code == 403


def test_any_name_gets_the_same_answer_and_the_same_limit(mailing, client, mailoutbox):
    def answers(name):
        pages = [client.post(ASK, {"account": name}, follow=True).text for _try in range(4)]
        return [("on its way" in page, "Too many requests" in page) for page in pages]

    assert answers("technician") == answers("nobody") == [(True, False)] * 3 + [(False, True)]
    work()
    assert [letter.to for letter in mailoutbox] == [["tess@example.com"]] * 3


def test_without_mail_the_page_says_whom_to_ask(lab, client):
    assert "sends no e-mail" in client.post(ASK, {"account": "technician"}).text
    assert not Job.objects.filter(handler="password-reset").exists()


def test_an_open_browser_is_not_enough_to_get_a_new_password(lab, mailing):
    me, change = lab.browser(lab.technician), {"email": "other@example.com", "position": lab.technician.position}
    assert "takes your password" in me.post("/account/edit/", change).text
    assert "not your password" in me.post("/account/edit/", {**change, "own_password": "wrong"}).text
    assert fresh(lab.technician).email == "tess@example.com"
    me.post("/account/edit/", {**change, "own_password": PASSWORD})
    assert fresh(lab.technician).email == "other@example.com"
    assert lab.browser(lab.manager).post(f"/people/{lab.manager.pk}/password-link/").status_code == 403


def test_the_operator_lets_the_sole_administrator_back_in(lab, client, capsys, monkeypatch):
    def command(action, username="admin"):
        account.run(argparse.Namespace(action=action, username=username, demo=False))
        return capsys.readouterr().out.strip()

    monkeypatch.setattr("labsys.cli.startup.start_django", lambda: None)
    enrol(lab.browser(lab.admin))
    with pytest.raises(lockout.LockedOut):
        for _try in range(5):
            lockout.record_attempt("admin", False)
    assert [command("unlock"), command("unlock")] == ["admin is unlocked.", "admin was not locked."]
    command("reset-second-factor")
    client.post(re.sub("^https?://[^/]+", "", command("password-link")), NEW)
    assert is_in(client)
    assert sum("from the command line" in reason for reason in reasons(lab.admin)) == 3
    with pytest.raises(BadInput, match="no active user"):
        command("unlock", "nobody")


def test_a_change_of_password_ends_the_other_sessions_only(lab):
    me, other = lab.browser(lab.technician), lab.browser(lab.technician)
    me.post("/account/password/", {"current": PASSWORD, "new_0": "another long one", "new_1": "another long one"})
    assert (is_in(me), is_in(other), fresh(lab.technician).check_password("another long one")) == (True, False, True)
