"""Schemathesis against the application in this process. Each request is rolled back."""

import random
import socket
import sys
import traceback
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

from labsys.api_docs import built_schema
from labsys.core import jobs
from labsys.core.accounts import tokens
from tests.support.api_examples import example_for, has_file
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
        for owner, name in ((socket, "getaddrinfo"), (socket, "gethostbyname"), (socket.socket, "connect")):
            stack.enter_context(mock.patch.object(owner, name, refuse))
        for signal in (signals.request_started, signals.request_finished):
            signal.disconnect(close_old_connections)
            stack.callback(signal.connect, close_old_connections)
        yield attempts


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def label_of(operation):
    return f"{operation.method.upper()} {operation.path.removeprefix('/api/v1/').removesuffix('/')}"


def with_body(case, body):
    return case.operation.Case(
        path_parameters=case.path_parameters, query=case.query, body=body, media_type=case.media_type
    )


class Fuzzer:
    """Use it within `sealed_off`.

    `faults` has a line for each answer that fails a check. `refused` has the answer to each example that got no 2xx.
    """

    def __init__(self, seed, records, customer):
        self.records, self.staff, self.customer = records, records.user, customer
        self.schema = schemathesis.openapi.from_dict(built_schema())
        self.schema.app = WSGIHandler()
        self.schema.config.update(base_url="http://localhost")
        self.schema.config.generation.update(with_security_parameters=False)  # It would leave the token out.
        self.seed, self.chance = seed, random.Random()
        self.faults, self.refused, self.crash = [], {}, ""
        self.operations = [each.ok() for each in self.schema.get_all_operations()]
        self.headers = cache(lambda user: {"Authorization": f"Bearer {tokens.create(user, user, 'fuzzing')}"})
        self.ids = cache(self._ids)
        # Now, so that neither holds what an example makes and rolls back.
        self.headers(customer)
        for route in LISTS.values():
            self.ids(self.staff, route)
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

    def run(self, operation, count):
        """Sends the operation's example, then generated requests, and the example with one generated field."""
        self.chance.seed(f"{self.seed} {operation.label}")
        meant, other = (self.customer, self.staff) if "/portal/" in operation.path else (self.staff, self.customer)
        with rolled_back(), ExitStack() as stack:
            valid = self._send_example(operation, meant)
            # Only the example's jobs are run, since a generated one may take any time.
            stack.enter_context(mock.patch.object(jobs, "wait_until", lambda finished, seconds: None))
            self.send(valid, other)
            for index, case in enumerate(self.cases(operation, count)):
                if index == 0 or self.chance.random() < 0.85:
                    self._make_real(case, valid)
                self.send(case, meant)
                if isinstance(case.body, dict) and case.body and isinstance(valid.body, dict):
                    name = self.chance.choice(sorted(case.body))
                    self.send(with_body(valid, {**valid.body, name: case.body[name]}), meant)

    def _send_example(self, operation, user):
        example = example_for(label_of(operation), self.records)
        paths = [example.path]
        if "{id}" in operation.path and not example.path:
            route = operation.path.removeprefix("/api/v1/").partition("/{id}")[0]
            paths = [{"id": pk} for pk in self._ids(user, route) or [1]]
        body = {}
        if media_types := [each.media_type for each in operation.body]:
            body = {"body": example.body or {}, "media_type": media_types[0]}
        for path in paths:
            case = operation.Case(path_parameters=path, query=example.query, **body)
            response = self.send(case, user)
            if response.status_code < 300:
                return case
        self.refused[label_of(operation)] = (response.status_code, response.text[:500])
        return case

    def send(self, case, user):
        self.crash = ""
        sent = with_body(case, {**case.body, "file": case.body["file"][1]}) if has_file(case.body) else case
        with rolled_back():
            response = sent.call(headers=self.headers(user))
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

    def _make_real(self, case, valid):
        case.path_parameters = dict(valid.path_parameters)
        for name in SPOILERS:
            for given in (case.headers, case.query):
                given.pop(name, None)
        case.query, case.body = {**valid.query, **self._real(case.query)}, self._real(case.body)

    def _real(self, value, name=""):
        if isinstance(value, dict):
            return {key: self._real(each, key) for key, each in value.items()}
        if isinstance(value, list):
            return [self._real(each, name) for each in value]
        if type(value) is int and name in LISTS:
            return self.chance.choice(self.ids(self.staff, LISTS[name]) or [value])
        return PASSWORD if name == "password" and isinstance(value, str) else value
