"""Schemathesis against the application in this process. Each request is undone, so no worker ever sees its jobs."""

import random
import socket
import sys
import traceback
from collections import Counter
from contextlib import ExitStack, contextmanager
from functools import cache
from unittest import mock

import hypothesis
import schemathesis
import werkzeug
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, transaction
from django.test import override_settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from labsys.core import jobs
from labsys.core.api.views import built_schema
from labsys.core.services import tokens
from tests.support.processes import PASSWORD

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
# By a field's name, the list that its ids come from.
LISTS = {
    **{name: f"{name}s" for name in ("customer", "instrument", "standard", "run", "order", "procedure", "user")},
    **{"certificate": "certificates", "certificates": "certificates", "evaluation": "evaluations"},
    **dict.fromkeys(("technician", "recipient", "authorised"), "users"),
    **{"revision": "procedure-revisions", "item": "order-items", "items": "order-items", "file": "logger-files"},
    **{"reference": "standards", "webhook": "webhooks"},
}
# A made-up one of these ends nearly every request before it has begun.
SPOILERS = ("If-Match", "If-None-Match", "cursor")


@contextmanager
def sealed_off():
    """No name is looked up, nothing is connected to, and no mail leaves. Gives the attempts."""
    attempts = []

    def refuse(*arguments, **options):
        attempts.append(arguments)
        raise OSError("This test has no network.")

    with ExitStack() as stack:
        stack.enter_context(override_settings(EMAIL_BACKEND="django.core.mail.backends.locmem.EmailBackend"))
        stack.enter_context(mock.patch.object(jobs, "wait_until", lambda finished, seconds: None))
        for owner, name in ((socket, "getaddrinfo"), (socket, "gethostbyname"), (socket.socket, "connect")):
            stack.enter_context(mock.patch.object(owner, name, refuse))
        for signal in (signals.request_started, signals.request_finished):
            signal.disconnect(close_old_connections)
            stack.callback(signal.connect, close_old_connections)
        yield attempts


class Fuzzer:
    """Use it within `sealed_off`. `faults` has a line for each answer that fails a check."""

    def __init__(self, seed):
        self.schema = schemathesis.openapi.from_dict(built_schema())
        self.schema.app = WSGIHandler()
        self.schema.config.update(base_url="http://localhost")
        self.schema.config.generation.update(with_security_parameters=False)  # It would leave the token out.
        self.seed, self.chance = seed, random.Random()
        self.faults, self.statuses, self.crash = [], {}, ""
        self.operations = [each.ok() for each in self.schema.get_all_operations()]
        self.headers = cache(lambda user: {"Authorization": f"Bearer {tokens.create(user, user, 'fuzzing')}"})
        self.ids = cache(self._ids)
        signals.got_request_exception.connect(self._note_crash)

    def cases(self, operation, count):
        found = []
        modes = [operation.as_strategy(generation_mode=mode) for mode in GenerationMode]

        @hypothesis.seed(self.seed)
        @hypothesis.settings(
            max_examples=count,
            database=None,
            deadline=None,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(hypothesis.strategies.one_of(modes))
        def collect(case):
            found.append(case)

        collect()
        return found

    def run(self, operation, count, staff, customer):
        """Each is sent by the user whom it is meant for, and the first by the other too."""
        self.chance.seed(f"{self.seed} {operation.label}")
        meant, other = (customer, staff) if "/portal/" in operation.path else (staff, customer)
        for index, case in enumerate(self.cases(operation, count)):
            if index == 0 or self.chance.random() < 0.85:
                self._make_real(case, meant)
            for user in (meant, other) if index == 0 else (meant,):
                self.send(case, user)

    def send(self, case, user):
        headers, self.crash = self.headers(user), ""
        with transaction.atomic():
            response = case.call(headers=headers)
            transaction.set_rollback(True)
        self.statuses.setdefault(case.operation.label, Counter())[response.status_code] += 1
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as group:
            why = self.crash or " ".join(f"{each.title}: {each.message}" for each in group.exceptions)
            sent = repr([case.path_parameters, case.query, case.body])[:600]
            self.faults.append((case.operation.label, response.status_code, why, sent))
        return response

    def _note_crash(self, **signal):
        self.crash = "".join(traceback.format_exception(sys.exc_info()[1], limit=-6))

    def _ids(self, user, route):
        listed = werkzeug.Client(self.schema.app).get(f"/api/v1/{route}/", headers=self.headers(user))
        return [each["id"] for each in listed.json["results"]] if listed.status_code == 200 else []

    def _make_real(self, case, user):
        if "id" in case.path_parameters:
            route = case.path.removeprefix("/api/v1/").partition("/{id}")[0]
            case.path_parameters["id"] = self.chance.choice(self.ids(user, route) or [1])
        for name in SPOILERS:
            for given in (case.headers, case.query):
                given.pop(name, None)
        case.query, case.body = self._real(case.query, user), self._real(case.body, user)

    def _real(self, value, user, name=""):
        if isinstance(value, dict):
            return {key: self._real(each, user, key) for key, each in value.items()}
        if isinstance(value, list):
            return [self._real(each, user, name) for each in value]
        if type(value) is int and name in LISTS:
            return self.chance.choice(self.ids(user, LISTS[name]) or [value])
        return PASSWORD if name == "password" and isinstance(value, str) else value
