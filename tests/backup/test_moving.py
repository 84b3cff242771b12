"""A kept laboratory is restored, worked in, and moved to PostgreSQL and back, with real servers."""

import datetime
import hashlib
import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from certificates.proof.verification import verify
from labsys.backup import archive
from tests.support import kept, services
from tests.support.processes import eventually
from tests.support.remote import start_example
from tests.support.visitor import Visitor

FACTS = kept.facts_of(kept.LATEST)


def contents(backup):
    with archive.opened(backup) as reader:
        return {table.name: (table.last_id, list(rows)) for table, rows in reader.tables()}


def back_up(server, name):
    done = server.run("backup", name)
    assert (done.returncode, done.stderr) == (0, "")
    return server.folder / name


@contextmanager
def writing(server):
    """Gives the customers made so far. Each is a transaction over three tables."""
    made, stop, erp = [], threading.Event(), server.api("erp")

    def write():
        for number in itertools.takewhile(lambda _: not stop.wait(0.02), itertools.count()):
            made.append(erp.post("customers/", {"name": f"Example {server.port} {number}", "address": "Here"})["id"])

    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(write)
        try:
            eventually(lambda: made or writer.done())
            yield made
        finally:
            stop.set()
        writer.result()


def back_up_during_work(server, name):
    with writing(server) as made:
        acknowledged = list(made)
        backup = back_up(server, name)
        assert len(made) > len(acknowledged)
    tables = contents(backup)
    customers = [row[0] for row in tables["instruments_customer"][1]]
    assert set(acknowledged) <= set(customers)
    announced = [row for row in tables["core_change"][1] if "customer.created" in row]
    assert len(customers) == len(announced) == len(tables["instruments_historicalcustomer"][1])
    return backup


def assert_as_it_was(server, facts):
    erp, admin = server.api("erp"), Visitor(server.url, "admin")
    listed = {each["number"]: each["status"] for each in erp.get("certificates/")["results"]}
    assert dict(facts["certificates"]).items() <= listed.items()
    for path, sha256 in facts["downloads"].items():
        assert hashlib.sha256(erp.file(server.url + path)).hexdigest() == sha256
    assert admin.get(facts["file"]).content == bytes(range(256))
    assert facts["webhook"][1] in admin.get(facts["webhook"][0]).text
    assert "The last backup was made on" in admin.get("/laboratory/").text
    return admin


def assert_sealed(server, certificate, facts):
    found = verify(server.api("erp").file(f"certificates/{certificate}/pdf/"))
    assert found.holds or [each.code for each in found.corrections] == ["place-humidity"], found
    assert not found.unexplained
    assert found.seal.signer.fingerprint == facts["seal"]


def assert_the_next_number_follows(server, facts):
    erp, year = server.api("erp"), f"DEMO-{datetime.date.today().year}-"
    before = sum(each["number"].startswith(year) for each in erp.get("certificates/")["results"])
    run = erp.post(f"runs/{start_example(erp)['id']}/submit/")
    approval = {"evaluation": run["evaluation"], "password": facts["password"]}
    certificate = server.api("manager").post(f"runs/{run['id']}/approve/", approval)
    assert certificate["number"] == f"{year}{before + 1:04}"
    assert verify(erp.file(certificate["pdf"])).holds


def assert_whole(server, facts):
    checked = server.run("check-register", "--expect", facts["register"])
    assert checked.returncode == 0, checked.stdout


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    with kept.restored(tmp_path_factory.mktemp("embedded"), kept.LATEST, FACTS["tokens"]) as server:
        yield server


@pytest.mark.parametrize("backup", sorted(kept.FOLDER.glob("*.backup")), ids=lambda path: path.stem)
def test_every_versions_backup_is_restored_and_work_goes_on(backup, embedded, tmp_path, request):
    facts, server = kept.facts_of(backup), embedded
    if backup != kept.LATEST:
        server = kept.restored(tmp_path, backup, facts["tokens"]).start()
        request.addfinalizer(server.stop)
    admin, erp = assert_as_it_was(server, facts), server.api("erp")
    for page in ("/", "/audit-log/", *facts["pages"]):
        admin.get(page)
    for certificate in range(1, facts["unfinished"]):
        assert_sealed(server, certificate, facts)
    assert verify(erp.file(f"certificates/{facts['unfinished']}/pdf/")).holds

    run = f"runs/{facts['open_run']}/"
    assert erp.get(run)["status"] == "draft"
    point = erp.get(f"{run}points/")[1]
    assert point["values"]["indication_1"] and "indication_2" not in point["values"]
    erp.post(f"{run}readings/", {"readings": [{"point": point["id"], "column": "indication_2", "value": "2.50"}]})
    assert erp.get(f"{run}points/")[1]["values"] == {**point["values"], "indication_2": "2.50"}
    assert_the_next_number_follows(server, facts)
    assert_whole(server, facts)


def test_a_working_laboratory_moves_to_postgresql_and_back(embedded, tmp_path):
    def load():
        headers = {"Idempotency-Key": "before the move"}
        return server.api("erp").send("POST", "customers/", {"name": "Example Ö", "address": "\\N\ta\n"}, headers)

    server = embedded
    first = load()
    out = back_up_during_work(server, "out.backup")
    with services.postgresql() as database:
        server = kept.restored(tmp_path / "there", out, FACTS["tokens"], DATABASE_URL=database.url)
        assert_same(out, back_up(server, "arrived.backup"))
        with server:
            assert_as_it_was(server, FACTS)
            assert (load().content, load().headers["Idempotent-Replayed"]) == (first.content, "true")
            assert_the_next_number_follows(server, FACTS)
            back = back_up_during_work(server, "back.backup")
        assert_whole(server, FACTS)
    server = kept.restored(tmp_path / "home", back, FACTS["tokens"])
    assert_same(back, back_up(server, "returned.backup"))
    assert_whole(server, FACTS)


def assert_same(original, copy):
    """Every value and every next id, but for the note of the restored backup itself."""
    before, after = contents(original), contents(copy)
    assert after.pop("core_backup")[1][:-1] == before.pop("core_backup")[1]
    assert [name for name in before | after if before[name] != after[name]] == []
