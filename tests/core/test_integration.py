"""Tokens, external ids, idempotency keys, entity tags, the feed and throttling."""

import datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from rest_framework.test import APIClient

from calibrations.orders.models import Order
from certificates.register.models import Certificate
from instruments.register.models import Customer
from labsys.core import jobs
from labsys.core.accounts import tokens
from labsys.core.api.conventions import BaseViewSet
from labsys.core.models import Change, IdempotencyRecord, StoredFile, Token
from tests.support import example
from tests.support.lab import work
from tests.support.processes import PASSWORD
from tests.support.routes import routes

CUSTOMER = {"name": "Example Works", "address": "5 Sample Road"}


@pytest.fixture
def api(lab):
    return lab.api(lab.erp)


def bearing(secret):
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def keyed(key):
    return {"headers": {"Idempotency-Key": key}}


def test_every_route_that_writes_follows_the_conventions():
    views = {pattern.callback.cls for _name, pattern in routes() if hasattr(pattern.callback, "actions")}
    assert len(views) > 20 and all(issubclass(view, BaseViewSet) for view in views)


def test_a_token_is_limited_to_its_scopes_and_its_days_and_cannot_widen_itself(lab):
    api = bearing(tokens.create(lab.admin, lab.erp, "ERP", ["register"], 30))
    assert api.get("/api/v1/tokens/current/").json()["scopes"] == ["read", "register"]
    assert api.post("/api/v1/customers/", CUSTOMER).status_code == 201
    assert "lacks the scope “measure”" in api.post("/api/v1/runs/", {}).json()["detail"]
    for wider in ({}, {"days": 1}, {"scopes": ["read"]}, {"scopes": ["read"], "days": 31}):
        assert api.post("/api/v1/tokens/", {"name": "Wider", **wider}).status_code == 403
    assert api.post("/api/v1/tokens/", {"name": "Wider", "scopes": ["measure"], "days": 1}).status_code == 400

    made = api.post("/api/v1/tokens/", {"name": "Reader", "scopes": ["read"], "days": 1}).json()
    assert bearing(made["token"]).post("/api/v1/customers/", CUSTOMER).status_code == 403
    assert api.post(f"/api/v1/tokens/{made['id']}/revoke/").json()["revoked_at"]
    assert bearing(made["token"]).get("/api/v1/customers/").status_code == 401
    Token.objects.update(expires_at=timezone.now() - datetime.timedelta(seconds=1))
    assert api.get("/api/v1/customers/").status_code == 401


def test_a_first_load_can_be_run_twice(api):
    def load():
        customer = api.put("/api/v1/customers/external/C%2F1.a/", CUSTOMER)
        gauge = {**example.GAUGE, "serial_number": "G-1", "customer": customer.json()["id"]}
        instrument = api.put("/api/v1/instruments/external/I-1/", gauge)
        items = [{"instrument": instrument.json()["id"]}]
        order = api.put("/api/v1/orders/external/O-1/", {"customer": customer.json()["id"], "items": items})
        return [(each.status_code, each.json()) for each in (customer, instrument, order)]

    first, changes = load(), Change.objects.count()
    assert [status for status, _body in first] == [201] * 3
    assert load() == [(200, body) for _status, body in first]
    assert Change.objects.count() == changes
    assert api.get("/api/v1/customers/?external_id=C/1.a").json()["results"] == [first[0][1]]
    assert api.get("/api/v1/orders/external/O-1/").json() == first[2][1]
    assert api.get("/api/v1/orders/external/o-1/").status_code == 404

    second = api.post("/api/v1/instruments/", {**example.GAUGE, "serial_number": "G-2", "customer": first[0][1]["id"]})
    assert api.put("/api/v1/orders/external/O-1/", {"items": [{"instrument": second.json()["id"]}]}).status_code == 200
    assert Order.objects.get().items.count() == 2
    taken = api.post("/api/v1/customers/", {**CUSTOMER, "external_id": "C/1.a"}).json()
    assert taken["errors"] == [{"path": "external_id", "detail": "Example Works has this id already."}]
    assert api.put("/api/v1/customers/external/C-2/", {**CUSTOMER, "external_id": "C-3"}).status_code == 400


def test_a_retry_gets_the_first_answer_and_another_request_422(lab, api):
    first = api.post("/api/v1/customers/", CUSTOMER, **keyed("a"))
    lab.change(Customer.objects.get(pk=first.json()["id"]), name="Renamed")
    again = lab.api(lab.erp).post("/api/v1/customers/", dict(reversed(CUSTOMER.items())), **keyed('"a"'))
    assert (again.status_code, again.content, again["ETag"]) == (201, first.content, first["ETag"])
    assert again["Idempotent-Replayed"] == "true" and Customer.objects.count() == 4
    for path, body in (("customers/", {**CUSTOMER, "name": "Other"}), ("instruments/", CUSTOMER)):
        assert api.post(f"/api/v1/{path}", body, **keyed("a")).status_code == 422
    assert lab.api(lab.technician).post("/api/v1/customers/", CUSTOMER, **keyed("a")).json()["id"] != first.json()["id"]
    assert api.post("/api/v1/customers/", CUSTOMER, **keyed("")).status_code == 400


def test_an_upload_and_an_approval_happen_once(lab, api):
    url = f"/api/v1/standard-calibrations/{lab.standards['reference'].calibrations.get().pk}/file/"

    def upload(content):
        return api.post(url, {"file": SimpleUploadedFile("a.pdf", content)}, "multipart", **keyed("f")).status_code

    assert [upload(b"one"), upload(b"one"), upload(b"two")] == [200, 200, 422]
    assert bytes(StoredFile.objects.get().content) == b"one"
    run, manager = lab.submitted(), lab.api(lab.manager)
    body = {"evaluation": run.evaluation_id, "password": PASSWORD}
    answers = [manager.post(f"/api/v1/runs/{run.pk}/approve/", body, **keyed("b")) for _ in range(2)]
    assert [each.json()["id"] for each in answers] == [Certificate.objects.get().pk] * 2


def test_neither_a_crash_nor_an_answer_that_says_to_ask_again_uses_the_key_up(lab, api, monkeypatch):
    run = lab.run()
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "wait_until", lambda finished, seconds: None)
        waiting = api.post(f"/api/v1/runs/{run.pk}/submit/", **keyed("s"))
        assert (waiting.json()["code"], waiting["Retry-After"]) == ("evaluation-pending", "1")
        patch.setattr(IdempotencyRecord, "save", lambda *arguments, **options: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            api.post("/api/v1/customers/", CUSTOMER, **keyed("c"))
    assert (Customer.objects.count(), IdempotencyRecord.objects.count()) == (3, 0)
    assert lab.api(lab.technician).post(f"/api/v1/runs/{run.pk}/submit/", **keyed("s")).json()["status"] == "submitted"


def test_if_match_guards_a_change_and_an_action(lab, api):
    run = lab.run()
    for url, change in (
        (f"/api/v1/customers/{lab.customers[0].pk}/", "notes"),
        (f"/api/v1/standards/{lab.standards['reference'].pk}/", "notes"),
        (f"/api/v1/runs/{run.pk}/", "remarks"),
    ):
        tag = api.get(url)["ETag"]
        assert api.get(url, headers={"If-None-Match": tag}).status_code == 304
        changed = api.patch(url, {change: "First"}, headers={"If-Match": f"W/{tag}"})
        assert (changed.status_code, changed["ETag"]) == (200, api.get(url)["ETag"])
        assert api.patch(url, {change: "Second"}, headers={"If-Match": tag}).status_code == 412
        assert api.get(url).json()[change] == "First"
    assert api.post(f"{url}cancel/", {"reason": "No."}, headers={"If-Match": tag}).status_code == 412
    assert api.post(f"{url}cancel/", {"reason": "No."}, headers={"If-Match": changed["ETag"]}).status_code == 200
    only_new = [api.put("/api/v1/customers/external/C/", CUSTOMER, headers={"If-None-Match": "*"}) for _ in range(2)]
    assert [each.status_code for each in only_new] == [201, 412]


def test_the_feed_tells_an_orders_story_and_each_path_answers(lab, api, untypeset):
    after = api.get("/api/v1/changes/").json()["latest"]
    instrument = lab.instrument(0, serial_number="G-1", **example.GAUGE)
    body = {"customer": instrument.customer_id, "items": [{"instrument": instrument.pk}]}
    order = api.put("/api/v1/orders/external/O-1/", body).json()
    run = api.post("/api/v1/runs/", {"instrument": instrument.pk}).json()
    api.post(f"/api/v1/runs/{run['id']}/cancel/", {"reason": "Unfit."})
    lab.approve(lab.submitted())
    work()

    entries, url = [], f"/api/v1/changes/?after={after}&page_size=7"
    while url:
        page = api.get(url).json()
        entries, url = entries + page["results"], page["next"]
    assert [each["position"] for each in entries] == list(range(after + 1, page["cursor"] + 1))
    types = [each["type"] for each in entries]
    assert [name for name in types if not name.endswith(("created", "updated"))] == [
        *("run.cancelled", "run.submitted", "certificate.issued", "run.approved", "certificate.sealed")
    ]
    # The order's status changed with its run's.
    assert entries[types.index("run.cancelled") - 1]["data"] == {
        "id": order["id"],
        "external_id": "O-1",
        "path": f"/api/v1/orders/{order['id']}/",
    }
    everything = api.get("/api/v1/changes/?page_size=500").json()["results"]
    assert all(api.get(path).status_code == 200 for path in {each["data"]["path"] for each in everything})
    assert api.get(f"/api/v1/changes/?after={page['cursor'] + 1}").json()["code"] == "cursor-ahead"


def test_a_token_that_asks_too_often_is_told_when_to_come_back(lab, api, settings, still_clock):
    settings.API_REQUESTS_A_MINUTE = 3
    answers = [api.get("/api/v1/customers/") for _ in range(4)]
    assert [each.status_code for each in answers] == [200, 200, 200, 429]
    assert (answers[-1]["Retry-After"], answers[-1].json()["code"]) == ("60", "throttled")
    assert lab.api(lab.erp).get("/api/v1/customers/").status_code == 200
