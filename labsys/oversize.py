"""Has the embedded web server name the limit when it turns a huge request away before labsys sees it."""

import json

from waitress.channel import HTTPChannel
from waitress.task import ErrorTask
from waitress.utilities import RequestEntityTooLarge

MESSAGE = "The request is over the limit of 100 MB for a file, or of 10 MB for JSON."
PROBLEM = {"type": "about:blank", "title": "Request Entity Too Large", "status": 413, "code": "too-large"}


class Problem(RequestEntityTooLarge):
    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        body = json.dumps({**PROBLEM, "detail": self.body, "errors": []}).encode()
        return f"{self.code} {self.reason}", [("Content-Type", "application/problem+json")], body


class SizeLimitErrorTask(ErrorTask):
    def execute(self) -> None:
        if isinstance(self.request.error, RequestEntityTooLarge):
            kind = Problem if self.request.path.startswith("/api/") else RequestEntityTooLarge
            self.request.error = kind(MESSAGE)
        super().execute()


def install() -> None:
    HTTPChannel.error_task_class = SizeLimitErrorTask
