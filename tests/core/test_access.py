"""Every route, as every role and as nobody. A new route fails here until the table says who may use it."""

import copy
import re
from itertools import product

import pytest
from django.apps import apps
from django.db import transaction
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.test import Client
from django.urls import reverse
from rest_framework.test import APIClient

from calibrations.orders.models import Order
from calibrations.procedures.models import Revision
from calibrations.runs.models.runs import Run
from certificates.register.models import Certificate
from labsys.core.accounts import tokens
from labsys.core.files import services as files
from labsys.core.models import Job, StoredFile, Token, User
from labsys.core.ui.access import AccessMiddleware
from portal.models import PortalAccess
from quality.complaints.models import Complaint
from tests.support.lab import work
from tests.support.routes import ALLOWED, RECORDS, routes
from tests.support.routes.roles import NOBODY, ROLES


def methods_of(name, pattern):
    if "api:" not in name:
        return ["get", "post"]
    return [method for method in getattr(pattern.callback, "actions", ["get"]) if method != "head"]


def allowed_to(method, name):
    return ALLOWED.get(f"{method} {name}", ALLOWED.get(name))


@pytest.fixture
def refusals_drawn_once(monkeypatch):
    """Hundreds of routes refuse one user with the very same page."""
    drawn = {}

    def draw(template, context, request=None):
        if (key := repr(context)) not in drawn:
            drawn[key] = render_to_string(template, context, request)
        return drawn[key]

    monkeypatch.setattr("labsys.core.ui.errors.render_to_string", draw)


@pytest.fixture
def ids(lab, untypeset):
    """For each route, a record that exists, so that no refusal hides behind a 404."""
    certificate, run = lab.approve(lab.submitted()), lab.submitted()
    tokens.create(lab.erp, lab.erp, "other")
    stored = files.from_bytes("a.txt", b"a")
    stored.save()
    work()
    standard = lab.standards["reference"]
    by_word = {
        "^portal.*certificate": certificate,
        "^portal.*instrument": run.instrument,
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
def test_each_route_lets_in_exactly_its_roles(lab, ids, refusals_drawn_once, role):
    user = None if role == NOBODY else lab.person("visitor", role)
    if role == "customer":
        PortalAccess.objects.create(user=user, customer=lab.customers[0])
    page, api = (lab.browser(user), lab.api(user)) if user else (Client(), APIClient())
    cookies, wrong = page.cookies, []
    for name, pattern in routes():
        url = reverse(name, kwargs=ids(name, pattern))
        for method in methods_of(name, pattern):
            with transaction.atomic():
                page.cookies = copy.deepcopy(cookies)  # As they were before any signing out.
                answer = getattr(api if "api:" in name else page, method)(url)
                transaction.set_rollback(True)
            sent_away = answer.status_code == 302 and answer.url.startswith("/sign-in/?next=")
            refused = sent_away or answer.status_code in (401, 403)
            allowed = allowed_to(method, name)
            if allowed is None or refused == (role in allowed) or answer.status_code >= 500:
                wrong.append((method, name, answer.status_code))
    assert wrong == []


def test_a_customer_reaches_no_other_customers_record_by_any_route(lab, ids):
    """All that `ids` made is the first customer's. The second tries every route, and every id where it is let in."""
    owner = lab.change(lab.customers[0], name="Confidential Works")
    for instrument in owner.instruments.all():
        lab.change(instrument, name="Confidential gauge")
    for order in owner.orders.all():
        lab.change(order, order_reference="Confidential order")
    secrets = ["confidential", "AG-1", *Certificate.objects.values_list("number", flat=True)]
    outsider = lab.person("outsider", "customer")
    PortalAccess.objects.create(user=outsider, customer=lab.customers[1])
    page, api = lab.browser(outsider), lab.api(outsider)
    own = {(name, outsider.tokens.get().pk) for name in ("token-revoke", "api:token-detail", "api:token-revoke")}
    own.add(("token-new", outsider.pk))
    tables = [*apps.get_app_config("instruments").get_models(), Run, Order, Certificate, Complaint, StoredFile, User]
    every_id = {pk for model in tables for pk in model._default_manager.values_list("pk", flat=True)}
    about_them = {"customer": owner.pk, "instrument": owner.instruments.first().pk}

    opened = set()
    for name, pattern in routes():
        if name == "sign-out":
            continue
        client, usual = api if "api:" in name else page, ids(name, pattern)
        first, *others = methods_of(name, pattern)
        tried = every_id if "pk" in usual and "customer" in allowed_to(first, name) else []
        varied = [{**usual, "pk": pk} for pk in tried if (name, pk) not in own]
        for arguments, method in [*product(varied or [usual], [first]), *product([usual], others)]:
            url = reverse(name, kwargs=arguments)
            for query in (
                [{}] if arguments or method != "get" else [{}, about_them, {"search": "gauge"}, {"export": "csv"}]
            ):
                answer = getattr(client, method)(url, query_params=query)
                text = answer.content.decode(errors="replace").casefold()
                assert not [secret for secret in secrets if secret.casefold() in text], (method, url, query)
                if arguments:
                    assert answer.status_code in (403, 404, 405), (method, url)
                elif answer.status_code < 400:
                    opened.add(name)
    assert {name for name in opened if not name.startswith("portal")} == {
        *("health", "sign-in", "home", "account", "account-edit", "change-password"),
        *("sign-in-code", "forgotten-password", "activity", "resume"),
        *("second-factor", "recovery-codes", "second-factor-off"),
        *("api:account", "api:token-list", "api:token-current"),
    }

    insider = User.objects.get(username="customer")
    page, api = lab.browser(insider), lab.api(insider)
    for name, pattern in routes():
        if name.startswith("portal") and (arguments := ids(name, pattern)):
            assert (api if "api:" in name else page).get(reverse(name, kwargs=arguments)).status_code == 200, name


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
