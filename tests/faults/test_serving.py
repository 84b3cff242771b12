"""`labsys serve` as clients, a health check and a mail server meet it."""

import email
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from tests.faults import compose
from tests.faults.mailbox import mailbox
from tests.faults.test_compose import SERVICES
from tests.support import example
from tests.support.processes import PATIENCE, Server, eventually
from tests.support.remote import day


@pytest.fixture(scope="module")
def mail():
    with mailbox() as box:
        yield box


@pytest.fixture(scope="module")
def server(tmp_path_factory, mail):
    settings = {"EMAIL_URL": f"smtp://127.0.0.1:{mail.server_address[1]}", "LABSYS_SWEEP_SECONDS": "0.5"}
    with Server(tmp_path_factory.mktemp("serving"), **settings).seeded() as made:
        yield made


@pytest.mark.parametrize(
    "path", ["/sign-in/", "/healthz", "/api/v1/customers/", "/api/v1/customers", "/none/", "/static/labsys.css"]
)
def test_head_has_no_body_and_leaves_the_connection_fit_for_the_next_request(server, path):
    rest = f"{path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {server.tokens['erp']}\r\n"
    with socket.create_connection(("127.0.0.1", server.port), PATIENCE) as connection:
        connection.sendall(f"HEAD {rest}\r\nGET {rest}Connection: close\r\n\r\n".encode())
        head, got, body = connection.makefile("rb").read().split(b"\r\n\r\n", 2)
    assert head.splitlines()[0] == got.splitlines()[0]
    if path not in ("/sign-in/", "/healthz"):  # These differ from one request to the next.
        assert f"Content-Length: {len(body)}".encode() in head.splitlines()


def test_a_client_that_leaves_the_slash_out_gets_what_it_asked_for(server):
    erp = server.api("erp")
    made = erp.send("POST", "customers", {"name": "Unslashed Works", "address": "5 Sample Road"})
    assert made.status_code == 201
    assert erp.patch(f"customers/{made.json()['id']}", {"name": "Renamed Works"})["name"] == "Renamed Works"
    assert erp.one("customers?search=Renamed")["id"] == made.json()["id"]


def test_the_container_s_health_check_passes_whatever_hosts_are_allowed(tmp_path):
    names = {"LABSYS_ALLOWED_HOSTS": "lab.example.com", "LABSYS_PUBLIC_URL": "https://lab.example.com"}
    with Server(tmp_path, **names, LABSYS_PROXIES="1").seeded() as server:
        _python, *check = compose.health_check(SERVICES["web"])
        here = [word.replace(":8000", f":{server.port}") for word in check]
        assert subprocess.run([sys.executable, *here]).returncode == 0


def test_doubtful_settings_are_named_and_the_server_starts(tmp_path):
    doubtful = {"LABSYS_ALLOWED_HOSTS": "127.0.0.1,lab:8000", "LABSYS_DEBUG": "none", "LABSYS_SWEEP_SECONDS": "5s"}
    with Server(tmp_path, **doubtful, LABSYS_PUBLIC_URL="").seeded("nothing") as server:
        eventually(lambda: "first administrator" in server.log.read_text())
    said = server.log.read_text()
    assert [said.count(f"Warning: {name} ") for name in doubtful] == [1, 1, 1]
    assert f"first administrator at {server.url}/" in said


def test_the_server_killed_while_it_sends_a_reminder(server, mail):
    def sql(statement):
        with (
            closing(sqlite3.connect(server.folder / "data" / "labsys.sqlite3", timeout=PATIENCE)) as database,
            database,
        ):
            return database.execute(statement).fetchall()

    erp, mail.hangs = server.api("erp"), True
    owner = erp.post(
        "customers/", {"name": "Reminded Works", "address": "5 Sample Road", "email": "quality@example.com"}
    )
    erp.post("instruments/", {**example.GAUGE, "customer": owner["id"], "serial_number": "R", "due_on": day(5)})
    sql("UPDATE core_job SET created_at = datetime('now', '-1 day') WHERE handler = 'reminders'")
    eventually(lambda: mail.dropped)
    server.stop(signal.SIGKILL)
    assert sql("SELECT sent_to FROM instruments_reminder") == []
    mail.hangs = False
    server.start()
    assert eventually(lambda: sql("SELECT sent_to FROM instruments_reminder")) == [("quality@example.com",)]
    first, second = map(email.message_from_bytes, [*mail.dropped, *mail.accepted])
    assert first["Message-ID"] == second["Message-ID"]
