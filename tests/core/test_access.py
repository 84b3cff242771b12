"""Every route, as every role and as nobody. A new route fails here until the table says who may use it."""

import re

import pytest
from django.db import transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from rest_framework.test import APIClient

from calibrations.models import Revision
from labsys.core.access import AccessMiddleware
from labsys.core.models import Job, Token
from labsys.core.services import files, tokens
from tests.support.lab import work
from tests.support.routes import ALLOWED, RECORDS
from tests.support.routes.roles import NOBODY, ROLES


def routes(patterns=None, namespace=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, f"{each.namespace}:" if each.namespace else namespace)
        else:
            yield namespace + each.name, each


def methods_of(name, pattern):
    if not name.startswith("api:"):
        return ["get", "post"]
    return [method for method in getattr(pattern.callback, "actions", ["get"]) if method not in ("put", "head")]


@pytest.fixture
def ids(lab):
    """For each route, a record that exists, so that no refusal hides behind a 404."""
    certificate, run = lab.approve(lab.submitted()), lab.submitted()
    tokens.create(lab.erp, lab.erp, "other")
    stored = files.from_bytes("a.txt", b"a")
    stored.save()
    work()
    standard = lab.standards["reference"]
    by_word = {
        **{word: make(lab) for word, make in RECORDS.items()},
        "user|password|token-new": lab.erp,
        "token": Token.objects.first(),
        "file$": stored,
        "job": Job.objects.first(),
        "revision": Revision.objects.first(),
        "procedure": lab.gauges,
        "customer": run.instrument.customer,
        "instrument": run.instrument,
        "calibration": standard.calibrations.get(),
        "standard": standard,
        "certificate": certificate,
        "evaluation": run.evaluation,
        "": run,
    }
    fixed = {"instrument_id": run.instrument_id, "standard_id": standard.pk, "index": 0, "key": "wrong"}

    def arguments(name, pattern):
        record = next(record for word, record in by_word.items() if re.search(word, name))
        return {each: record.pk if each == "pk" else fixed.get(each, 1) for each in pattern.pattern.regex.groupindex}

    return arguments


@pytest.mark.parametrize("role", [*ROLES, NOBODY])
def test_each_route_lets_in_exactly_its_roles(lab, ids, role):
    user = None if role == NOBODY else lab.person("visitor", role)
    wrong = []
    for name, pattern in routes():
        url = reverse(name, kwargs=ids(name, pattern))
        for method in methods_of(name, pattern):
            with transaction.atomic():
                if name.startswith("api:"):
                    client = lab.api(user) if user else APIClient()
                else:
                    client = lab.browser(user) if user else Client()
                answer = getattr(client, method)(url)
                transaction.set_rollback(True)
            sent_away = answer.status_code == 302 and answer.url.startswith("/sign-in/?next=")
            refused = sent_away or answer.status_code in (401, 403)
            allowed = ALLOWED.get(f"{method} {name}", ALLOWED.get(name))
            if allowed is None or refused == (role in allowed) or answer.status_code >= 500:
                wrong.append((method, name, answer.status_code))
    assert wrong == []


def test_the_table_names_no_route_that_is_gone():
    assert {key.split()[-1] for key in ALLOWED} == {name for name, _pattern in routes()}


def test_a_view_that_names_no_right_is_open_to_nobody(lab, rf):
    request = rf.get("/")
    request.user = lab.manager
    assert AccessMiddleware(HttpResponse).process_view(request, lambda request: None, (), {}).status_code == 403


def test_a_session_does_not_open_the_api_and_a_token_does_not_open_pages(lab):
    assert lab.browser(lab.manager).get("/api/v1/customers/").status_code == 401
    assert lab.api(lab.manager).get("/customers/").status_code == 302


def test_a_token_is_stored_hashed_and_ends_with_its_revocation_or_its_user(lab):
    secret = tokens.create(lab.admin, lab.erp, "ERP")
    assert not any(secret[7:-4] in str(value) for value in Token.objects.values_list().get())
    client = APIClient(headers={"Authorization": f"Bearer {secret}"})
    assert client.get("/api/v1/runs/").status_code == 200
    lab.change(lab.erp, is_active=False)
    assert client.get("/api/v1/runs/").status_code == 401
    lab.change(lab.erp, is_active=True)
    tokens.revoke(lab.admin, Token.objects.get())
    assert client.get("/api/v1/runs/").status_code == 401
