"""The index only narrows a search: with it, without it, and for rare and common words, the results are the same."""

import pytest
from django.db import connection

from calibrations.orders import services as orders
from calibrations.orders.models import Order
from calibrations.runs.models.runs import Run
from instruments.register.models import Customer
from labsys.core.db import planner, search, trigrams
from labsys.core.models import Job, User
from labsys.core.records import Edit

NAMES = ['Žluťoučký "kůň"', "100% cotton_mill", "back\\slash AND*", "abc bcd", "o'Neill (NEAR) 東京都"]
WORDS = {
    "ZLUTOUCKY": 0,
    '"kun"': 0,
    "0%": 1,
    "n_m 100": 1,
    "k\\sl": 2,
    "and*": 2,
    "bcd abc": 3,
    "o'ne (near)": 4,
    "東京都": 4,
    "abcd": None,
    "c_tton": None,
    "zlutoucky cotton": None,
}


def names(text):
    return [each.name for each in search.search(Customer.objects.all(), text)]


@pytest.mark.parametrize("way", ["indexed", "unindexed", "common"])
def test_any_text_is_found_as_it_is(db, monkeypatch, way):
    if way == "unindexed":
        trigrams.remove()
    if way == "common":
        monkeypatch.setattr(search, "FEW", 0)
    for name in NAMES:
        Customer.objects.create(name=name)
    assert {word: names(word) for word in WORDS} == {w: [] if n is None else [NAMES[n]] for w, n in WORDS.items()}


def test_the_index_follows_changes_and_is_built_anew_from_what_is_there(db):
    customer = Customer.objects.create(name="Former")
    customer.name = "Latter"
    customer.save()
    for _ in range(2):
        assert len(trigrams._present()) == len(trigrams._INDEXED)
        assert [trigrams.candidates(Customer, word, 9) for word in ("former", "latter")] == [[], [customer.pk]]
        assert len(trigrams.candidates(Customer.history.model, "FORMER", 9)) == 1
        connection.check_constraints()
        trigrams.remove()
        trigrams.install()


def test_lists_and_the_audit_log_find_the_same_among_few_and_among_many(lab, monkeypatch):
    certificate, _draft = lab.approve(lab.submitted()), lab.run(measured=False)
    lab.change(lab.customers[1], name="Renamed")
    api, today = lab.api(lab.manager), certificate.issued_on
    queries = [
        *(f"{path}/?search={word}" for path in ("runs", "audit-log") for word in ("ag-1", "boiler+example")),
        "audit-log/?search=placeholder+administrator",
        f"audit-log/?user={lab.admin.pk}",
        f"certificates/?issued_from={today}&issued_to={today}",
        f"runs/?calibrated_to={today}",
        f"standards/{certificate.relied_on.first().standard_id}/impact/?",
    ]

    def found():
        return [api.get(f"/api/v1/{query}&page_size=20").json()["results"] for query in queries]

    narrowed = found()
    assert all(narrowed) and [each["id"] for each in narrowed[0]] == [Run.objects.earliest("pk").pk]
    monkeypatch.setattr(search, "FEW", 0)
    assert found() == narrowed


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL gathers its own")
def test_statistics_are_gathered_once_a_laboratory_has_grown(lab, monkeypatch):
    assert not planner.wants_statistics()
    monkeypatch.setattr(planner, "YOUNG", 1)
    assert planner.wants_statistics()
    planner.gather_statistics(Job())
    with connection.cursor() as cursor:
        assert cursor.execute("SELECT 1 FROM sqlite_stat1 WHERE tbl = 'instruments_customer'").fetchone()


@pytest.mark.parametrize("few", [1000, 0])
def test_what_the_pages_print_is_found(lab, untypeset, monkeypatch, few):
    monkeypatch.setattr(search, "FEW", few)
    run, other = lab.submitted(), lab.run(measured=False)
    order, _other = (
        orders.receive(lab.technician, Order(customer=lab.customers[0]), Edit({}), [orders.Arrival(each.instrument)])
        for each in (run, other)
    )
    certificate, gauge = lab.approve(run), run.instrument
    staff, portal = lab.api(lab.manager), lab.api(User.objects.get(username="customer"))
    of_gauge = [str(gauge), "Example Boiler Works AG-1", f"{gauge} · Example Boiler Works"]
    for path, record, texts in [
        ("instruments", gauge, of_gauge),
        ("orders", order, [*of_gauge, str(order), f"zakazka č. {order.pk}", f"Order #{order.pk}, Boiler"]),
        ("certificates", certificate, [*of_gauge, f"Certificate {certificate}", f"Kalibrační list {certificate}"]),
        ("runs", run, [*of_gauge, f"{run}: {gauge}", f"Měření {run.pk}"]),
    ]:
        for text in texts:
            for api, prefix in [(staff, ""), *([] if path == "runs" else [(portal, "portal/")])]:
                found = api.get(f"/api/v1/{prefix}{path}/", {"search": text}).json()["results"]
                assert [each["id"] for each in found] == [record.pk], (prefix, path, text)
            if path != "runs" or text not in of_gauge:
                found = staff.get("/api/v1/search/", {"search": text}).json()["results"]
                assert (record._meta.model_name, record.pk) in [(each["record"], each["id"]) for each in found], text
    page = lab.browser(lab.technician)
    for record in (order, run):
        assert page.get("/search/", {"search": str(record)}).url == record.get_absolute_url()
    assert gauge.get_absolute_url() in page.get("/search/", {"search": "boiler ag-1"}).text
    assert staff.get("/api/v1/orders/", {"search": f"{order} pharma"}).json()["results"] == []

    lab.change(gauge, customer=lab.customers[1], asset_number="secret")
    for path in ("instruments", "orders", "certificates"):
        assert portal.get(f"/api/v1/portal/{path}/?search=secret").json()["results"] == []
