"""`labsys serve` while it really cannot write. A limit on its files stands in for the disk."""

import resource
import sqlite3
from contextlib import closing, contextmanager

import pytest
from playwright.sync_api import expect

from tests.support.browser import all_saved, press, type_readings
from tests.support.processes import Server
from tests.support.remote import start_example
from tests.support.visitor import Visitor

NEW = {"name": "No Room Works", "address": "5 Sample Road"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("full")).seeded() as made:
        yield made


@contextmanager
def full_disk(server):
    before = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, before)


def test_the_api_still_reads_and_takes_the_same_write_once_there_is_room(server):
    api, key = server.api("manager"), {"Idempotency-Key": "one"}
    with full_disk(server):
        answer = api.send("POST", "customers/", NEW, key)
        assert api.get("customers/?search=Room")["results"] == []
    assert (answer.status_code, answer.json()["code"], answer.headers["Retry-After"]) == (503, "disk-full", "30")
    assert api.send("POST", "customers/", NEW, key).status_code == 201
    assert api.one("customers/?search=Room")


def test_the_bench_keeps_a_reading_and_sends_it_once_there_is_room(server, visit):
    api = server.api("technician")
    run = start_example(api, measured=False)
    page = visit(server, "technician", f"/runs/{run['id']}/")
    expect(page.locator("#loading")).to_be_hidden()
    with full_disk(server):
        type_readings(page, "5.2")
        expect(page.locator("#problems")).to_contain_text("disk is full")
        page.reload()
        expect(page.locator("#problems")).to_contain_text("kept on this device, and sent when there is room")
        expect(page.locator("#saving")).to_have_text("Not saved yet")
        assert "indication_1" not in api.get(f"runs/{run['id']}/points/")[0]["values"]
    all_saved(page)
    expect(page.locator("#problems")).to_be_empty()
    assert api.get(f"runs/{run['id']}/points/")[0]["values"]["indication_1"] == "5.2"


def test_a_form_says_so_and_keeps_what_was_typed(server, visit):
    page = visit(server, "technician", "/customers/new/")
    page.locator("[name=name]").fill("Typed Works")
    page.locator("[name=address]").fill("5 Sample Road")
    with full_disk(server):
        press(page, "Save")
        expect(page.get_by_role("alert")).to_contain_text("disk is full, so nothing was saved")
        press(page, "Back")
        expect(page.locator("[name=name]")).to_have_value("Typed Works")
    press(page, "Save")
    expect(page.get_by_role("heading", name="Typed Works")).to_be_visible()


def test_a_button_that_posts_in_the_background_says_so(server, visit):
    run = start_example(server.api("technician"))
    page = visit(server, "technician", f"/runs/{run['id']}/")
    page.get_by_role("link", name="Budget").first.click()
    button = page.locator("form[hx-post] button")
    expect(button).to_be_visible()
    with full_disk(server):
        button.click()
        expect(page.locator("#error")).to_contain_text("disk is full")
    button.click()
    expect(page.locator("#error")).to_have_count(0)


def test_so_does_signing_out(server):
    visitor = Visitor(server.url, "technician")
    with full_disk(server):
        answer = visitor.post("/sign-out/")
    assert answer.status_code == 503 and "disk is full" in answer.text


def test_a_database_that_cannot_grow_holds_just_what_was_acknowledged(tmp_path):
    file = tmp_path / "data" / "labsys.sqlite3"
    server = Server(tmp_path).seeded()
    with closing(sqlite3.connect(file)) as database:
        ((pages,),) = database.execute("PRAGMA page_count")
    options = f"transaction_mode=IMMEDIATE&timeout=30&init_command=PRAGMA max_page_count%3D{pages + 10}"
    server.environment["DATABASE_URL"] = f"sqlite:///{file}?{options}"
    with server:
        erp, taken = server.api("erp"), 0
        while (answer := erp.send("POST", "customers/", {**NEW, "name": f"Filler {taken}", "notes": "x" * 1900})).ok:
            taken += 1
        assert (answer.status_code, answer.json()["code"]) == (503, "disk-full")
        assert len(erp.get("customers/?search=Filler&page_size=500")["results"]) == taken
