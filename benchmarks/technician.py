"""A bench page without a browser: it makes the requests that static/js/bench/sync.js makes."""

import json
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from typing import Any
from urllib.parse import urlencode

from tests.support.processes import PASSWORD

IDLE, FIRST_PAUSE, TIMEOUT = 3, 0.05, 20


class Failed(Exception):
    pass


class Technician:
    """`headers` are those that a proxy adds."""

    def __init__(self, port: int, username: str, headers: dict[str, str] | None = None) -> None:
        self.port, self.username, self.headers = port, username, dict(headers or {})
        self.cookies = SimpleCookie()
        self.ask("/sign-in/")
        form = urlencode({"username": username, "password": PASSWORD})
        self.ask("/sign-in/", form, {"Content-Type": "application/x-www-form-urlencoded"}, expected=302)

    def ask(self, path: str, body: str | None = None, more: dict[str, str] | None = None, expected: int = 200) -> bytes:
        cookies = {name: each.value for name, each in self.cookies.items()}
        own = {"Cookie": "; ".join(map("=".join, cookies.items())), "X-CSRFToken": cookies.get("csrftoken", "")}
        connection = HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT)
        try:
            connection.request("POST" if body else "GET", path, body, self.headers | own | (more or {}))
            answer = connection.getresponse()
            content = answer.read()
        finally:
            connection.close()
        if answer.status != expected:
            raise Failed(f"{path}: {answer.status} {content[:200]!r}")
        for cookie in answer.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return content

    def open(self, run: int) -> None:
        self.page, self.marks, self.pending, self.pause = f"/runs/{run}/", {}, False, IDLE
        self.ask(self.page)
        self.refresh()

    def save(self, readings: list[dict[str, Any]]) -> None:
        body = json.dumps({"readings": [{**each, "seen": ""} for each in readings], "reason": ""})
        self.ask(
            f"{self.page}bench/readings/", body, {"Accept": "application/json", "Content-Type": "application/json"}
        )
        self.pending = True

    def refresh(self) -> None:
        """Afterwards, `pause` is the time until the page would ask again."""
        query = urlencode(self.marks) + ("&wait" if self.pending else "")
        state = json.loads(self.ask(f"{self.page}bench/state/?{query}", more={"Accept": "application/json"}))
        self.marks |= state["marks"] | ({} if state["suspects"] is None else {"suspects": state["suspects_mark"]})
        self.pending = state["pending"]
        longer = FIRST_PAUSE if self.pause == IDLE else min(2 * self.pause, 1)
        self.pause = longer if self.pending else IDLE
