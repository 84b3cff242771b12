"""To whom an amendment goes."""

import pytest

from calibrations.bench import findings
from calibrations.bench import services as runs
from calibrations.orders import services as orders
from calibrations.orders.models import Order
from calibrations.runs.snapshot import Snapshot
from certificates.amendments import services
from certificates.dcc import export
from certificates.rendering import content
from labsys.core.errors import Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.demo.staff import days_ago
from tests.certificates.test_amendments import changes_in
from tests.support.lab import fresh

THEIRS = {"order_reference": "PO-4711", "site": "Boiler house 3", "remarks": "Seen by their foreman."}


@pytest.fixture
def sold(lab):
    """The certificate of a gauge that has since gone to a Czech customer, with other terms."""
    run = lab.run(changes=THEIRS)
    lab.change(run.instrument, agreed_interval_months=12, asset_number="OLD-1")
    certificate = lab.approve(lab.submit(fresh(run)))
    buyer = lab.change(lab.customers[1], language="both")
    lab.change(run.instrument, customer=buyer, agreed_interval_months=6, asset_number="NEW-9", due_on=days_ago(-40))
    return certificate


def amend(lab, certificate, reason="A slip."):
    return services.start(lab.manager, certificate, reason).run


def test_amendments_stay_with_the_customer_and_their_terms(lab, sold, untypeset):
    lab.change(lab.customers[0], address="1 New Street")
    run = amend(lab, sold)
    assert f"<td>{lab.customers[0]}</td>" in lab.browser(lab.manager).get("/runs/?status=draft").text
    first = lab.approve(lab.submit(run))
    assert list(changes_in(run)) == ["Customer"]
    assert "1 New Street" in changes_in(run)["Customer"][1]
    second = lab.approve(lab.submit(amend(lab, first)))
    assert changes_in(second.run) == {}
    assert (second.customer, second.due_on) == (lab.customers[0], sold.due_on)
    assert second.evaluation.particulars["languages"] == ["en"]
    assert "NEW-9" not in content.html(second.evaluation, second)
    assert fresh(sold.instrument).due_on == days_ago(-40)
    former = lab.api(User.objects.get(username="customer"))
    assert former.get(f"/api/v1/portal/certificates/{second.pk}/pdf/").status_code == 200


def test_a_readdressed_amendment_tells_nothing_of_the_former_customer(lab, sold):
    run, api, buyer = amend(lab, sold), lab.api(lab.manager), lab.customers[1]
    url, body = f"/api/v1/runs/{run.pk}/readdress/", {"customer": buyer.pk, "reason": "They ordered the work."}
    assert lab.api(lab.technician).post(url, body).status_code == 403
    assert api.post(url, body).json()["errors"][0]["path"] == "site"
    assert api.post(url, {**body, "site": "On site"}).json()["readdressed_to"] == buyer.pk
    assert api.post(url, {**body, "site": "On site"}).json()["errors"][0]["path"] == "customer"
    runs.update(lab.technician, run, Edit({"remarks": ""}, reason="Not theirs."))
    new = lab.approve(lab.submit(fresh(run)))
    printed = content.html(new.evaluation, new) + export.document(new).decode()
    assert [each for each in (lab.customers[0].name, "OLD-1", *THEIRS.values()) if each in printed] == []
    assert "Procedure" not in changes_in(run)
    before, after = changes_in(run)["Customer"]
    assert (before, after.startswith(buyer.name)) == ("Not disclosed", True)
    assert (new.customer, new.evaluation.particulars["languages"]) == (buyer, ["cs", "en"])
    assert fresh(sold.instrument).due_on == new.due_on < sold.due_on
    assert amend(lab, new).customer == buyer
    assert "They ordered the work." in lab.browser(lab.manager).get(f"/audit-log/?certificate={new.pk}").text


def test_the_page_readdresses_and_words_that_name_the_former_customer_are_noticed(lab, sold):
    run, page = amend(lab, sold, f"It went to {lab.customers[0].name.upper()} by mistake."), lab.browser(lab.manager)
    url = f"/runs/{run.pk}/readdress/"
    assert url in page.get(run.get_absolute_url()).text
    posted = {"customer": lab.customers[2].pk, "order_reference": "77", "site": "On site", "reason": "Mixed up."}
    assert page.post(url, posted).status_code == 302
    snapshot = Snapshot(fresh(run))
    assert (snapshot.run.order_reference, snapshot.particulars["work"]["due_on"]) == ("77", None)
    (finding,) = findings.of_records(snapshot, None)
    assert (finding.code, finding.lacks_reason) == ("former-customer-named", True)


def test_the_order_stays_with_its_customer(lab):
    run = lab.run()
    order = orders.receive(lab.technician, Order(customer=lab.customers[0]), Edit({}), [orders.Arrival(run.instrument)])
    item = order.items.get()
    with pytest.raises(Refusal, match="Only an amendment"):
        services.readdress(lab.manager, run, lab.customers[1], "Sold.")
    copy = amend(lab, lab.approve(lab.submit(lab.change(run, item=item))))
    assert services.readdress(lab.manager, copy, lab.customers[1], "Mixed up.").item is None
    assert services.readdress(lab.manager, copy, lab.customers[0], "It was right.").item == item


def test_an_amendment_that_was_submitted_for_the_new_owner_is_stale_and_goes_back(lab, sold, monkeypatch):
    run = amend(lab, sold)
    with monkeypatch.context() as patch:
        patch.setattr(type(run), "customer", property(lambda run: run.instrument.customer))
        lab.submit(run, {"former-customer-named": "Unnoticed."})
    with pytest.raises(Refusal, match="the customer"):
        lab.approve(run)
    lab.browser(lab.manager).post(f"/approvals/{run.pk}/evaluate-again/")
    assert lab.approve(run).customer == lab.customers[0]
