"""A large import is written in short transactions, and still appears whole or not at all."""

import pytest
from django.db import connection

from instruments.equipment.hidden import HiddenRange
from instruments.importing import services, storing
from instruments.importing.models import ImportBatch
from instruments.register.merging import merge_customers
from instruments.register.models import Customer, Instrument
from labsys.core.errors import Refusal
from labsys.core.models import Change, Job
from tests.support.lab import fresh, work
from tests.support.registers import checked, imported

ROWS = 9
AUDITED = ["/audit-log/?kind=customer", "/audit-log/?kind=instrument"]
CONTENT = "\n".join(
    ["Customer;Name;Serial;Id in your ERP", *(f"Bulk {n % 4};Caliper;bulk-{n};E{n}" for n in range(ROWS))]
)


class Died(BaseException):
    pass


@pytest.fixture
def record(lab, monkeypatch):
    monkeypatch.setattr(storing, "BATCH_ROWS", 2)
    monkeypatch.setattr(storing, "PAUSE_SECONDS", 0)
    # PostgreSQL takes these steps only to finish what a backup from SQLite had begun.
    monkeypatch.setattr(storing, "needs_steps", lambda plan: bool(plan.instruments))
    content = CONTENT.replace("ERP", f"ERP;E-mail\n{lab.customers[0].name};Tape;old;;new@example.com")
    record = services.commit(lab.technician, checked(lab, content.encode(), update_customers=True))
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            for table in ("instruments_customer", "instruments_instrument"):
                cursor.execute(f"SELECT setval('{table}_id_seq', nextval('{table}_id_seq') + 1000)")
    return record


def between_transactions(monkeypatch, act):
    monkeypatch.setattr(storing.time, "sleep", lambda seconds: act())


def assert_whole(lab, record):
    assert fresh(record).status == "imported"
    made = Instrument.objects.filter(serial_number__startswith="bulk")
    assert sorted((each.serial_number, each.customer.name) for each in made) == [
        (f"bulk-{n}", f"Bulk {n % 4}") for n in range(ROWS)
    ]
    for each in made:
        assert (each.history.get().history_user, each.version) == (lab.technician, 1)
        assert Change.objects.filter(type="instrument.created", record=each.pk).count() == 1
    assert (Customer.objects.filter(name__startswith="Bulk").count(), fresh(lab.customers[0]).email) == (
        4,
        "new@example.com",
    )
    assert not ImportBatch.objects.exists() and not HiddenRange.objects.exists()


def test_each_transaction_writes_one_batch_and_nobody_sees_any_before_the_last(lab, record, monkeypatch):
    browser, api, written, changes = lab.browser(lab.manager), lab.api(lab.erp), [], Change.objects.count()

    def look():
        written.append(Instrument._base_manager.count())
        if fresh(record).status == "imported":
            assert Instrument.objects.count() == ROWS + 1
            return
        hidden = Instrument._base_manager.last()
        assert (Instrument.objects.count(), Customer.objects.count(), Change.objects.count()) == (0, 3, changes)
        assert fresh(lab.customers[0]).email != "new@example.com" and not lab.customers[0].instruments.exists()
        for path in (
            "/instruments/",
            "/customers/",
            "/search/?q=bul",
            *AUDITED,
            "/instruments/?export=csv",
        ):
            page = browser.get(path, follow=True)
            assert page.status_code == 200 and "Bulk " not in page.text and "bulk-" not in page.text, path
        for path in (f"instruments/{hidden.pk}/", "instruments/external/E0/"):
            assert api.get(f"/api/v1/{path}").status_code == 404
        assert "instrument" in api.post("/api/v1/runs/", {"instrument": hidden.pk}).json()["detail"]

    between_transactions(monkeypatch, look)
    work()
    assert max(after - before for before, after in zip([0, *written], written, strict=False)) == 2
    assert_whole(lab, record)
    assert "bulk-" in browser.get(AUDITED[1]).text


@pytest.mark.parametrize("pause", range(9))
def test_a_worker_that_dies_at_any_step_leaves_all_or_nothing_and_the_next_finishes(lab, record, monkeypatch, pause):
    pauses = iter(range(100))

    def die():
        if next(pauses) == pause:
            raise Died

    between_transactions(monkeypatch, die)
    with pytest.raises(Died):
        services.work(None, record.pk)
    assert Instrument.objects.count() == (ROWS + 1 if fresh(record).status == "imported" else 0)
    work()
    assert_whole(lab, record)


def test_what_a_dead_worker_only_staged_is_staged_anew(lab, record, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(storing, "begin", lambda *arguments: False)
        services.work(None, record.pk)
    assert ImportBatch.objects.exists() and not Instrument._base_manager.exists()
    work()
    assert_whole(lab, record)


def test_others_register_meanwhile_and_a_second_import_adds_no_twins(lab, record, monkeypatch):
    def die():
        raise Died

    with monkeypatch.context() as patch, pytest.raises(Died):
        between_transactions(patch, die)
        services.work(None, record.pk)
    Job.objects.all().delete()
    with pytest.raises(Refusal, match="An import is being stored"):
        merge_customers(lab.manager, *lab.customers[:2], "Twins.")
    body = {"kind": "budget", "name": "Scale", "serial_number": "own", "unit": "g", "customer": lab.customers[1].pk}
    assert lab.api(lab.erp).put("/api/v1/instruments/external/E3/", body).status_code == 201
    assert Instrument.objects.get().serial_number == "own"
    assert imported(lab, CONTENT.replace("E3", "").encode()).report["new_instruments"] == 0
    assert_whole(lab, record)
    assert "E3, was given to another" in Instrument.objects.get(serial_number="bulk-3").notes


def test_only_sqlite_takes_steps_and_long_notes_shorten_them(lab, monkeypatch):
    monkeypatch.setattr(storing, "PAUSE_SECONDS", 0)
    pauses = []
    between_transactions(monkeypatch, lambda: pauses.append(Customer._base_manager.count()))
    imported(lab, "\n".join(["Customer;Notes", *(f"C{n};{'x' * 5000}" for n in range(90))]).encode())
    assert Customer.objects.count() == 93
    assert pauses[:3] == ([44, 84, 93] if connection.vendor == "sqlite" else [])


def test_a_customer_that_is_merged_while_the_file_is_staged_passes_its_rows_on(lab, record, monkeypatch):
    (merged, survivor), stage = lab.customers[:2], storing.stage

    def stage_and_merge(*arguments):
        stage(*arguments)
        if not fresh(merged).merged_into:
            merge_customers(lab.manager, merged, survivor, "Twins.")

    monkeypatch.setattr(storing, "stage", stage_and_merge)
    work()
    assert Instrument.objects.get(serial_number="old").customer == survivor
    assert fresh(survivor).email != "new@example.com"
