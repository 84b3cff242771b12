"""The laboratories that each version left in tests/backup/kept, and a signed-in visitor without a browser."""

import json
from pathlib import Path

import requests

from labsys import __version__
from tests.support.processes import PASSWORD, Server

FOLDER = Path(__file__).parents[1] / "backup" / "kept"
LATEST = FOLDER / f"{__version__}.backup"


def facts_of(backup):
    return json.loads(backup.with_suffix(".json").read_text())


def restored(folder, backup, tokens, **options):
    """A server, not yet started, with a secret key of its own."""
    folder.mkdir(exist_ok=True)
    server = Server(folder, **options)
    done = server.run("restore", str(backup))
    assert done.returncode == 0, done.stderr
    server.tokens = dict(tokens)
    return server


class Visitor:
    def __init__(self, url, username):
        self.url, self.session = url, requests.Session()
        self.get("/sign-in/")
        signed_in = self.post("/sign-in/", {"username": username, "password": PASSWORD}, allow_redirects=False)
        assert signed_in.status_code == 302

    def get(self, path):
        answer = self.session.get(self.url + path, timeout=90, allow_redirects=False)
        assert answer.status_code == 200, path
        return answer

    def post(self, path, data=None, headers=None, **options):
        headers = {"X-CSRFToken": self.session.cookies["csrftoken"], **(headers or {})}
        return self.session.post(self.url + path, data, headers=headers, timeout=90, **options)
