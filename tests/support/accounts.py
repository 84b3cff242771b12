"""Signing in with the test client, and a user's authenticator app."""

import base64
import hmac
import re
import time

from tests.support.processes import PASSWORD


def sign_in(client, username, password=PASSWORD, **more):
    return client.post("/sign-in/", {"username": username, "password": password, **more}, follow=True)


def is_in(client):
    return client.get("/account/activity/", headers={"Accept": "application/json"}).status_code == 204


class App:
    """RFC 6238 by hand, from the key that the enrolment page shows."""

    def __init__(self, page):
        self.key = base64.b32decode(re.search(r'class="secret">([A-Z2-7 ]+)<', page)[1].replace(" ", ""))

    def code(self, steps_ahead=0):
        digest = hmac.digest(self.key, (int(time.time()) // 30 + steps_ahead).to_bytes(8), "sha1")
        start = digest[-1] & 15
        return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"


def recovery_codes(page):
    return re.findall(r"([A-Z2-7]{4}(?:-[A-Z2-7]{4}){3})<br>", page)


def enrol(client):
    """As a signed-in user. Gives their app and their recovery codes."""
    app = App(client.get("/account/second-factor/").text)
    page = client.post("/account/second-factor/", {"new_code": app.code(), "password": PASSWORD})
    return app, recovery_codes(page.text)


def reasons(user):
    return [reason for reason in user.history.values_list("history_change_reason", flat=True) if reason]
