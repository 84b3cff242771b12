import re

import pytest
from django.test import Client

from calibrations.bench import services as runs
from calibrations.orders.models import Order, OrderItem
from certificates.amendments import services as amendments
from labsys.core.accounts import people, tokens
from labsys.core.errors import Forbidden, Invalid
from labsys.core.models import User
from labsys.core.records import Edit
from portal.services import invite
from tests.support.processes import PASSWORD


@pytest.fixture
def customer(lab):
    return User.objects.get(username="customer")


def everything(lab, user):
    """The text of each page that links lead to, and of the API's lists."""
    page, texts, waiting = lab.browser(user), {}, ["/portal/"]
    while waiting:
        if (url := waiting.pop()) not in texts:
            answer = page.get(url)
            assert answer.status_code == 200, url
            texts[url] = answer.text if answer["Content-Type"].startswith("text/html") else ""
            waiting += re.findall(r'<a [^>]*href="(/[^"]*)"', texts[url])
    api = lab.api(user)
    lists = [api.get(f"/api/v1/portal/{name}/").text for name in ("instruments", "orders", "certificates")]
    return " ".join([*texts.values(), *lists])


def on_order(instrument):
    order = Order.objects.create(customer=instrument.customer, order_reference="PO-17", notes="Slow payer")
    OrderItem.objects.create(order=order, instrument=instrument)


def test_an_invited_customer_sets_a_password_and_lands_in_the_portal(lab):
    details = {"customer": lab.customers[1].pk, "name": "Pat Example", "username": "pat"}
    link = lab.browser(lab.manager).post("/people/invite-customer/", details).context["secret"]
    landed = Client().post(link, {"password_0": PASSWORD, "password_1": PASSWORD}, follow=True)
    assert (landed.request["PATH_INFO"], landed.context["title"]) == ("/portal/", "Placeholder Pharma")
    api = lab.api(lab.manager)
    assert api.post("/api/v1/portal-accounts/", details).json()["errors"][0]["path"] == "username"
    link = api.post("/api/v1/portal-accounts/", {**details, "username": "sam"}).json()["password_link"]
    assert "Choose a password for sam" in Client().get(link).text


def test_a_customer_sees_their_records_and_no_notes(lab, customer, untypeset):
    certificate = lab.approve(lab.submitted())
    lab.change(certificate.instrument, notes="Slow payer", due_on="2031-05-06")
    lab.change(certificate.customer, notes="Slow payer")
    on_order(certificate.instrument)
    seen = everything(lab, customer)
    assert all(text in seen for text in (certificate.number, "2031-05-06", "PO-17", "Not started"))
    assert "Slow payer" not in seen
    api = lab.api(customer)
    assert api.get("/api/v1/portal/instruments/?search=payer").json()["results"] == []
    assert api.get("/api/v1/portal/instruments/?due_before=2031-01-01").json()["results"] == []
    [listed] = api.get("/api/v1/portal/certificates/").json()["results"]
    assert api.get(listed["pdf"]).content == bytes(certificate.files.get(format="pdf").content)


def test_a_sold_instrument_leaves_its_certificate_and_order_with_the_former_owner(lab, customer, untypeset):
    certificate = lab.approve(lab.submitted())
    on_order(certificate.instrument)
    lab.change(certificate.instrument, customer=lab.customers[1], name="Reactor gauge")
    buyer = invite(lab.manager, lab.customers[1], Edit({"name": "Buyer", "username": "buyer"})).user
    former, present = everything(lab, customer), everything(lab, buyer)
    assert [text in former for text in (certificate.number, "PO-17", "Reactor")] == [True, True, False]
    assert [text in present for text in (certificate.number, "PO-17", "Reactor")] == [False, False, True]
    assert lab.browser(buyer).get(f"/portal/certificates/{certificate.pk}/pdf/").status_code == 404


def test_an_amended_certificate_shows_as_superseded(lab, customer):
    old = lab.approve(lab.submitted())
    run = amendments.start(lab.manager, old, "A wrong order number.").run
    run = runs.update(lab.technician, run, Edit({"order_reference": "PO-18"}, reason="As ordered."))
    new = lab.approve(lab.submit(run))
    listed = lab.api(customer).get("/api/v1/portal/certificates/").json()["results"]
    assert [(each["superseded"], each["replaced_by"]) for each in listed] == [(True, new.pk), (False, None)]
    assert lab.browser(customer).get("/portal/certificates/").text.count("Superseded") == 1


def test_a_customer_is_never_staff_and_staff_never_a_customer(lab, customer):
    for user, roles in ((customer, ["customer", "auditor"]), (customer, ["auditor"]), (lab.technician, ["customer"])):
        with pytest.raises(Invalid):
            people.save_user(lab.admin, user, Edit({"roles": roles}))
    with pytest.raises(Forbidden):
        people.save_user(customer, customer, Edit({"roles": ["manager"]}))
    with pytest.raises(Forbidden):
        tokens.create(lab.admin, customer, "in their name")


def test_an_account_without_a_customer_sees_nothing(lab):
    assert lab.browser(lab.person("stray", "customer")).get("/portal/instruments/").status_code == 403
