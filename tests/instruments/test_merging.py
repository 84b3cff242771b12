"""The warning of a twin, and what a merge does to everything that refers to either record."""

import datetime

import pytest

from calibrations.bench import services as runs
from calibrations.bench import submission
from calibrations.orders import services as orders
from calibrations.orders.models import Order
from calibrations.runs.models.runs import Run
from certificates.amendments import changes
from certificates.amendments import services as amendments
from certificates.approval import four_eyes
from certificates.issued import withdrawal
from certificates.proof import audit
from certificates.register.models import Certificate
from instruments.register import services
from instruments.register.merging import merge_customers, merge_instruments
from instruments.register.models import Customer, Instrument
from labsys.core.errors import Forbidden, Refusal
from labsys.core.models import Change, User
from labsys.core.records import Edit
from labsys.demo.staff import days_ago
from quality.complaints import services as complaints
from quality.complaints.models import Complaint
from tests.support import example
from tests.support.lab import fresh
from tests.support.processes import PASSWORD

pytestmark = pytest.mark.usefixtures("untypeset")


def gauge(lab, serial, customer=0, **details):
    return lab.instrument(customer, serial_number=serial, **{**example.GAUGE, **details})


def certified(lab, customer=0, changes=None, **details):
    run = lab.run(changes=changes)
    lab.change(run.instrument, customer=lab.customers[customer], **details)
    return lab.approve(submission.submit(lab.technician, fresh(run), {}))


def ordered(lab, *instruments):
    order = Order(customer=instruments[0].customer)
    return orders.receive(lab.technician, order, Edit({}), [orders.Arrival(each) for each in instruments])


def merge(lab, merged, survivor):
    service = merge_customers if isinstance(merged, Customer) else merge_instruments
    return service(lab.manager, merged, survivor, "Entered twice")


def ids(api, address):
    return sorted(each["id"] for each in api.get(f"/api/v1/{address}").json()["results"])


@pytest.mark.parametrize(
    ("details", "is_twin"),
    [
        ({"name": "Acme Ltd."}, True),
        ({"name": "ÁCME, spol. s r.o."}, True),
        ({"name": "Other", "registration_number": "123"}, True),
        ({"name": "Acme Tools Ltd"}, False),
    ],
)
def test_a_customers_twin_is_saved_with_a_warning(lab, details, is_twin):
    first, api = lab.change(lab.customers[0], name="Acme Ltd", registration_number="123"), lab.api(lab.erp)
    answer = api.post("/api/v1/customers/", {"address": "Here", **details}, format="json")
    assert (answer.status_code, answer.json()["probable_twin"]) == (201, first.pk if is_twin else None)
    assert api.get(answer["Location"])["ETag"] == answer["ETag"]
    assert ids(api, "customers/?twin=true") == ([first.pk, answer.json()["id"]] if is_twin else [])
    typed = {"address": "Here", "language": "en", **details}
    page = lab.browser(lab.technician).post("/customers/new/", typed, follow=True)
    assert (f'registered twice. See also: <a href="/customers/{first.pk}/">' in page.text) == is_twin


def test_an_instruments_twin_has_its_serial_or_its_owners_asset_number(lab):
    first, api = gauge(lab, "0012-345", asset_number="A1"), lab.api(lab.erp)
    other_kind = {"kind": "budget", "specification": {}}
    twins = [gauge(lab, "12345"), gauge(lab, "12345", 1), gauge(lab, "7", asset_number="A1")]
    strangers = [gauge(lab, "12345", 2, **other_kind), gauge(lab, "8", 1, asset_number="A1")]
    strangers += [gauge(lab, "n/a"), gauge(lab, "N/A")]
    shown = [api.get(f"/api/v1/instruments/{each.pk}/").json()["probable_twin"] for each in twins + strangers]
    assert shown == [first.pk] * 3 + [None] * 4
    assert list(first.twins()) == twins and not any(each.twins() for each in strangers)
    assert f"merge/?into={twins[0].pk}" in lab.browser(lab.manager).get(first.get_absolute_url()).text


def test_a_surviving_customer_has_everything_and_no_certificate_changes(lab):
    old, survivor, _stranger = lab.customers
    theirs, own, other = (certified(lab, customer) for customer in range(3))
    order = ordered(lab, fresh(theirs.instrument))
    raised = {"customer": old, "certificate": theirs, "subject": "Late", "description": "Very"}
    complaint = complaints.save_complaint(lab.technician, Complaint(), Edit(raised))
    lab.change(old, email="old@example.com", reminders=False, notes="Gate 4")
    rows, seen = list(Certificate.objects.order_by("pk").values()), Change.objects.latest("pk").pk

    page, api = lab.browser(lab.manager), lab.api(lab.manager)
    assert f"?into={survivor.pk}" in page.get(f"/customers/{old.pk}/merge/?search=pharma").text
    address = f"/customers/{old.pk}/merge/?into={survivor.pk}"
    assert "Gate 4" in page.get(address).text
    assert page.post(address, {"reason": "One firm"}).url == survivor.get_absolute_url()

    assert list(Certificate.objects.order_by("pk").values()) == rows and audit.check().faults == []
    now = fresh(survivor)
    assert (now.name, now.email, now.reminders, now.notes) == (survivor.name, "old@example.com", False, "Gate 4")
    for pk in (old.pk, survivor.pk):
        assert ids(api, f"certificates/?customer={pk}") == [theirs.pk, own.pk]
        assert ids(api, f"runs/?customer={pk}") == [theirs.run_id, own.run_id]
        assert ids(api, f"orders/?customer={pk}") == [order.pk]
        assert ids(api, f"complaints/?customer={pk}") == [complaint.pk]
    assert ids(api, "certificates/?search=pharma") == [theirs.pk, own.pk]
    assert ids(api, "customers/?search=boiler") == [survivor.pk] and ids(api, "customers/?merged=true") == [old.pk]
    assert page.get(old.get_absolute_url()).url == survivor.get_absolute_url()
    for record in (old, survivor, order, theirs.instrument):
        assert "One firm" in page.get(f"{record.get_absolute_url()}history/").text
    assert "Merged into" in page.get("/audit-log/?kind=customer").text
    told = set(Change.objects.filter(pk__gt=seen).values_list("type", "record"))
    assert {("customer.merged", old.pk), ("order.updated", order.pk), ("customer.updated", survivor.pk)} <= told
    assert complaints.save_complaint(lab.manager, complaint, Edit({"subject": "Later"})).customer == survivor

    portal = lab.api(User.objects.get(username="customer"))
    assert ids(portal, "portal/certificates/") == [theirs.pk, own.pk]
    assert portal.get(f"/api/v1/portal/certificates/{other.pk}/").status_code == 404


def test_a_chain_of_merges_ends_at_the_last_survivor(lab):
    first, second, third = lab.customers
    certificate = certified(lab)
    merge(lab, first, second)
    merge(lab, second, third)
    assert [fresh(each).merged_into for each in lab.customers] == [third, third, None]
    assert list(third.all_certificates) == [certificate] and fresh(certificate.instrument).customer == third
    for pair in ((first, third), (third, first), (third, third)):
        with pytest.raises(Refusal):
            merge(lab, *pair)
    with pytest.raises(Forbidden):
        merge_customers(lab.technician, third, Customer.objects.create(name="New"), "Why")


def test_an_erp_reaches_the_survivor_by_old_ids(lab):
    old, survivor = (lab.change(each, external_id=name) for each, name in zip(lab.customers, "AB", strict=False))
    item, api = gauge(lab, "1"), lab.api(lab.erp)
    body = {"into": survivor.pk, "reason": "One firm"}
    assert (
        lab.api(lab.manager).post(f"/api/v1/customers/{old.pk}/merge/", body, format="json").json()["id"] == survivor.pk
    )
    assert api.get(f"/api/v1/customers/{old.pk}/").json()["merged_into"] == survivor.pk
    assert api.get("/api/v1/customers/external/A/").json()["id"] == survivor.pk
    assert ids(api, "customers/?external_id=A") == [survivor.pk]
    put = api.put("/api/v1/customers/external/A/", {"phone": "1", "archived": True}, format="json").json()
    assert (put["id"], put["external_id"], put["phone"], put["archived"]) == (survivor.pk, "B", "1", False)
    refused = api.patch(f"/api/v1/customers/{old.pk}/", {"archived": False}, format="json")
    assert refused.status_code == 409 and f"whose id is {survivor.pk}" in refused.text
    order = api.post("/api/v1/orders/", {"customer": old.pk, "items": [{"instrument": item.pk}]}, format="json")
    assert order.json()["customer"] == survivor.pk
    assert gauge(lab, "2").customer == survivor  # From a record that was read before the merge.
    assert merge(lab, survivor, lab.customers[2]).external_id == "B"
    assert api.get("/api/v1/customers/external/A/").json()["id"] == lab.customers[2].pk


def test_an_amendment_goes_to_the_survivors_and_is_no_readdressing(lab):
    old = certified(lab, agreed_interval_months=12)
    customer = merge(lab, lab.customers[0], lab.customers[1])
    instrument = merge(lab, fresh(old.instrument), gauge(lab, "NEW", 1))
    run = amendments.start(lab.manager, fresh(old), "Name").run
    new = lab.approve(submission.submit(lab.technician, run, {}))
    assert (new.customer, new.instrument, fresh(instrument).due_on) == (customer, instrument, old.due_on)
    listed = {each.what: each.before for each in changes.between(old.evaluation, new.evaluation)}
    assert listed["Customer"].startswith("Example Boiler Works") and listed["Serial number"] == "AG-1"
    shown = lab.api(User.objects.get(username="customer")).get(f"/api/v1/portal/certificates/{old.pk}/").json()
    assert (shown["replaced_by"], shown["current"]) == (new.pk, new.pk)
    assert lab.browser(lab.manager).get("/runs/").text.count(customer.name) == 2


def test_a_surviving_instrument_shows_all_the_work_and_takes_the_old_label(lab):
    earlier = certified(lab, changes={"received_on": days_ago(9), "calibrated_on": days_ago(8)})
    later = certified(lab, agreed_interval_months=12, asset_number="OLD-7")
    old, survivor = later.instrument, merge(lab, later.instrument, earlier.instrument)
    assert (survivor.due_on, survivor.agreed_interval_months, survivor.asset_number) == (later.due_on, 12, "OLD-7")
    page, api, home = lab.browser(lab.technician), lab.api(lab.erp), survivor.get_absolute_url()
    assert all(each.number in page.get(home).text for each in (earlier, later))
    assert ids(api, f"certificates/?instrument={survivor.pk}") == [earlier.pk, later.pk]
    assert ids(api, "instruments/") == ids(api, "instruments/?due_before=2199-01-01") == [survivor.pk]
    label = f"https://lab.example{later.check_path}"
    assert [page.get("/search/", {"search": text}).url for text in (label, "AG-2", "OLD-7")] == [home] * 3
    assert orders.identify(survivor.customer, [label, "AG-2"]) == [survivor] * 2
    assert f"/instruments/{old.pk}/runs/new/" in page.get(later.check_path).text
    started = api.post("/api/v1/runs/", {"instrument": old.pk}, format="json").json()
    assert (started["instrument"], Run.objects.get(pk=started["id"]).based_on) == (survivor.pk, later.run)

    customer = User.objects.get(username="customer")
    assert ids(lab.api(customer), "portal/instruments/") == [survivor.pk]
    assert lab.api(customer).get(f"/api/v1/portal/instruments/{old.pk}/").json()["id"] == survivor.pk
    assert all(
        each.number in lab.browser(customer).get(f"/portal/instruments/{old.pk}/").text for each in (earlier, later)
    )

    withdrawal.withdraw(lab.manager, fresh(later), reason="Wrong", password=PASSWORD)
    assert fresh(survivor).due_on == later.run.calibrated_on
    services.save_instrument(lab.technician, survivor, Edit({"customer": lab.customers[1]}, reason="Sold"))
    assert fresh(old).customer == lab.customers[1]
    assert lab.api(customer).get(f"/api/v1/portal/instruments/{old.pk}/").status_code == 404


def test_a_failure_outlives_a_merge_and_otherwise_the_earlier_date_holds(lab):
    soon, late = datetime.date(2030, 1, 1), datetime.date(2031, 1, 1)
    survivor = merge(lab, gauge(lab, "1", due_on=soon), gauge(lab, "2", due_on=late))
    assert survivor.due_on == soon
    failed = lab.change(certified(lab).instrument, failed_on=days_ago(1))
    survivor = merge(lab, failed, survivor)
    assert (survivor.due_on, survivor.failed_on) == (None, days_ago(1))


def test_an_open_run_moves_joins_the_survivors_order_and_is_evaluated_again(lab):
    run = lab.submitted()
    survivor = gauge(lab, "NEW")
    order = ordered(lab, survivor)
    merge(lab, run.instrument, survivor)
    assert (fresh(run).instrument, fresh(run).item.order) == (survivor, order)
    with pytest.raises(Refusal, match="stale"):
        lab.approve(run)
    assert not four_eyes.took_part(lab.manager, fresh(run))
    with pytest.raises(Refusal, match="has been merged"):
        runs.start(lab.technician, runs.blank_run(lab.technician, run.instrument), Edit({}))


def test_a_merge_does_not_hide_who_changed_the_specification(lab):
    run, laxer = lab.run(), {"specification.accuracy_class": 4}
    services.save_instrument(lab.manager, run.instrument, Edit(laxer))
    merge(lab, run.instrument, gauge(lab, "NEW", **laxer))
    assert four_eyes.took_part(lab.manager, fresh(run))


def test_an_open_order_follows_the_instrument(lab):
    old, survivor = gauge(lab, "1"), gauge(lab, "2")
    order = ordered(lab, old)
    merge(lab, old, survivor)
    assert order.items.get().instrument == survivor


def test_instruments_that_cannot_be_one_are_not_merged(lab):
    measured, idle = lab.run().instrument, gauge(lab, "idle")
    on_order = gauge(lab, "a"), gauge(lab, "b")
    ordered(lab, *on_order)
    other_kind = gauge(lab, "kind", kind="budget", specification={})
    pairs = [
        ("different-owners", idle, gauge(lab, "theirs", 1)),
        ("different-kinds", measured, other_kind),
        ("different-kinds", measured, gauge(lab, "unit", unit="MPa")),
        ("unfinished-runs", measured, gauge(lab, "class", **{"specification.accuracy_class": 4})),
        ("on-order", *on_order),
    ]
    for code, merged, survivor in pairs:
        with pytest.raises(Refusal) as refusal:
            merge(lab, merged, survivor)
        assert refusal.value.code == code
        page = lab.browser(lab.manager).get(f"/instruments/{merged.pk}/merge/?into={survivor.pk}")
        assert refusal.value.message in page.text
    assert not Instrument.objects.exclude(merged_into=None)
    assert merge(lab, other_kind, measured).kind == "pressure-gauge"
