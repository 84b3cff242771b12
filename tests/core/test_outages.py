"""A full disk as each database reports it. `tests/faults/test_full_disk.py` has a server that really cannot write."""

import errno
import sqlite3
from contextlib import closing, contextmanager

import pytest
from django.db import OperationalError, connection, transaction

from certificates.approval import services as approval
from instruments.register.models import Customer
from labsys.core.db import disk
from labsys.core.middleware import bodies
from tests.support.processes import PASSWORD

NEW = {"name": "No Room Works", "address": "5 Sample Road"}


def overfill():
    with connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            connection.connection.execute(
                "DO $$ BEGIN RAISE 'could not extend file' USING ERRCODE = 'disk_full'; END $$"
            )
        with closing(sqlite3.connect(":memory:")) as small:
            small.executescript("PRAGMA max_page_count = 1; CREATE TABLE beyond (a)")


@contextmanager
def no_room_in(table):
    def execute(run, sql, *arguments):
        if sql.startswith(("INSERT", "UPDATE")) and f'"{table}"' in sql:
            overfill()
        return run(sql, *arguments)

    with connection.execute_wrapper(execute):
        yield


def test_the_api_says_so_and_keeps_no_answer_under_the_key(lab):
    api, key = lab.api(lab.erp), {"Idempotency-Key": "one"}
    with no_room_in("instruments_historicalcustomer"):
        answer = api.post("/api/v1/customers/", NEW, headers=key)
    assert (answer.status_code, answer.json()["code"], answer["Retry-After"]) == (503, "disk-full", "30")
    assert not Customer.objects.filter(**NEW).exists()
    assert api.post("/api/v1/customers/", NEW, headers=key).status_code == 201


def test_a_page_says_so(lab):
    page = lab.browser(lab.technician)
    with no_room_in("instruments_historicalcustomer"):
        answer = page.post("/customers/new/", {**NEW, "language": "en"})
    assert (answer.status_code, answer["Retry-After"]) == (503, "30")
    assert "disk is full, so nothing was saved" in answer.text


def test_a_page_opens_though_its_session_cannot_be_written(lab):
    page = lab.browser(lab.technician)
    session = page.session
    session["active_at"] -= 30
    session.save()
    with no_room_in("django_session"):
        assert page.get("/customers/").status_code == 200


def test_no_room_for_the_request_itself(lab, monkeypatch):
    def spool(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    api = lab.api(lab.erp)
    api.raise_request_exception = False
    monkeypatch.setattr(bodies, "SpooledTemporaryFile", spool)
    assert api.post("/api/v1/customers/", NEW).json()["code"] == "disk-full"


def test_a_batch_that_is_cut_short_is_not_told_that_nothing_was_saved(lab, untypeset, monkeypatch):
    def only_the_first(actor, run, *arguments, approve=approval.approve_confirmed):
        if run != runs[0]:
            with transaction.atomic():
                overfill()
        with monkeypatch.context() as patch:  # A test's transaction never commits.
            patch.setattr(transaction, "on_commit", lambda act, **options: act())
            return approve(actor, run, *arguments)

    runs = [lab.submitted(), lab.submitted()]
    monkeypatch.setattr(approval, "approve_confirmed", only_the_first)
    body = {"password": PASSWORD, "runs": [{"run": run.pk, "evaluation": run.evaluation_id} for run in runs]}
    answer = lab.api(lab.manager).post("/api/v1/runs/approve/", body)
    assert (answer.status_code, answer.json()["code"], answer.get("Retry-After")) == (507, "partly-saved", None)


def test_no_other_error_passes_for_a_full_disk():
    for error in (OperationalError("database is locked"), OSError(errno.EACCES, "Permission denied")):
        with pytest.raises(type(error)), disk.suppress_if_full():
            raise error
