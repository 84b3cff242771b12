"""The compose file's services as processes on loopback. Only addresses and folders differ."""

import json
import os
import re
import secrets
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psycopg
import requests

from tests.faults import compose
from tests.support import services
from tests.support.processes import PASSWORD, ROOT, Api, Process, eventually, free_port, program

HOST = "laboratory.invalid"
# What the proxy of docs/operation/operator.md adds to a request.
PROXIED = {"Host": HOST, "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7"}
SETTINGS = {
    "LABSYS_PUBLIC_URL": f"https://{HOST}",
    "LABSYS_TIME_ZONE": os.environ.get("TESTS_TIME_ZONE", "UTC"),
    "LABSYS_WEBHOOKS_PRIVATE": "true",
    "LABSYS_SWEEP_SECONDS": "0.5",
    "LABSYS_LEASE_SECONDS": "5",
    "LABSYS_STALLED_SECONDS": "3",
}
GATE = 7_000_000_000  # Beyond the product's own lock numbers.
INSTRUMENTS = f"""
    CREATE TABLE test_ends (job bigint, status text, backend int);
    CREATE FUNCTION test_note_end() RETURNS trigger LANGUAGE plpgsql AS
        $$ BEGIN INSERT INTO test_ends VALUES (NEW.id, NEW.status, pg_backend_pid()); RETURN NEW; END $$;
    CREATE TRIGGER test_end AFTER UPDATE OF status ON core_job FOR EACH ROW
        WHEN (NEW.status = 'done') EXECUTE FUNCTION test_note_end();
    CREATE FUNCTION test_wait() RETURNS trigger LANGUAGE plpgsql AS
        $$ BEGIN PERFORM pg_advisory_xact_lock_shared({GATE}); RETURN NEW; END $$;
    CREATE FUNCTION test_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'no room left'; END $$;
"""


class ProxiedApi(Api):
    def send(self, method, path, body=None, headers=None, **options):
        path = path.removeprefix(f"https://{HOST}/api/v1/")
        return super().send(method, path, body, PROXIED | (headers or {}), allow_redirects=False, **options)


class Stack:
    def __init__(self, folder, database, mail_port):
        self.folder, self.database, self.running = folder, database, {}
        self.port, self.broker_port = free_port(), free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        dotenv = compose.example() | SETTINGS | {"EMAIL_URL": f"smtp://127.0.0.1:{mail_port}"}
        dotenv |= {name: secrets.token_hex(32) for name in ("LABSYS_SECRET_KEY", "POSTGRES_PASSWORD")}
        self.services = compose.services(dotenv)

    def local(self, text, container):
        swaps = {
            "database:5432": f"127.0.0.1:{self.database.port}",
            "--port=5432": f"--port={self.database.port}",
            "broker:6379": f"127.0.0.1:{self.broker_port}",
            "6379": str(self.broker_port),
            "0.0.0.0:8000": f"127.0.0.1:{self.port}",
            "127.0.0.1:8000": f"127.0.0.1:{self.port}",
            "/tmp/pulse": str(self.folder / f"{container}.pulse"),
            "/var/lib/labsys": str(self.folder / "data"),
            "$PATH": os.environ["PATH"],
            "/opt/labsys/bin": os.pathsep.join(map(str, [Path(sys.executable).parent, *services.POSTGRESQL])),
        }
        return re.sub("|".join(rf"(?<!\w){re.escape(each)}(?!\w)" for each in swaps), lambda at: swaps[at[0]], text)

    def options(self, container):
        """A service's second container is called `name.2`."""
        given = {"PATH": "/opt/labsys/bin:$PATH"} | self.services[container.partition(".")[0]].get("environment", {})
        environment = {name: self.local(value, container) for name, value in given.items()}
        return {"cwd": self.folder, "env": environment | {"HOME": str(self.folder), "PYTHONPATH": str(ROOT)}}

    def execute(self, container, *command, **changes):
        options = self.options(container)
        options["env"] |= changes
        return subprocess.run(command, capture_output=True, text=True, **options)

    def healthy(self, container):
        check = compose.health_check(self.services[container.partition(".")[0]])
        return self.execute(container, *(self.local(word, container) for word in check)).returncode == 0

    def start(self, *containers):
        for name in containers:
            command = [self.local(word, name) for word in self.services[name.partition(".")[0]]["command"]]
            if name == "broker":
                program(command[0])
                command += ["--bind", "127.0.0.1", "--port", str(self.broker_port)]
            (self.folder / f"{name}.pulse").unlink(missing_ok=True)
            self.running[name] = Process(command, self.folder / f"{name}.log", **self.options(name)).start()
        for name in containers:
            process = self.running[name]
            eventually(lambda name=name, it=process.process: it.poll() is not None or self.healthy(name))
            assert process.process.poll() is None, process.log.read_text()

    def kill(self, *containers):
        for name in containers:
            self.running.pop(name).stop(signal.SIGKILL)

    @contextmanager
    def frozen(self, container):
        group = self.running[container].process.pid
        os.killpg(group, signal.SIGSTOP)
        try:
            yield
        finally:
            os.killpg(group, signal.SIGCONT)

    def install(self):
        """In the compose file's order, with the demo's people in place of the first administrator."""
        with psycopg.connect(self.database.url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {self.services['database']['environment']['POSTGRES_USER']}")
        assert self.healthy("database")
        self.migrated = self.execute("migrate", *self.services["migrate"]["command"])
        assert self.migrated.returncode == 0, self.migrated.stderr
        self.sql(INSTRUMENTS)
        self.start("broker")
        self.start(*(name for name in self.services if name not in ("database", "broker", "migrate")))
        link = self.migrated.stdout.rpartition(f"https://{HOST}")[2].strip()
        self.welcome = self.page("GET", link)
        seed = ["python", "-P", ROOT / "tests" / "support" / "seed.py", "staff"]
        seeded = self.execute("web", *seed, LABSYS_DEMO_PASSWORD=PASSWORD)
        assert seeded.returncode == 0, seeded.stderr
        self.tokens = json.loads((self.folder / "data" / "tokens.json").read_text())
        self.erp, self.manager, self.admin = map(self.api, ("erp", "manager", "admin"))

    def api(self, username):
        return ProxiedApi(self.url, username, self.tokens[username])

    def page(self, method, path, **options):
        return requests.request(method, self.url + path, headers=PROXIED, allow_redirects=False, timeout=90, **options)

    def health(self):
        return self.page("GET", "/healthz").json()

    def connect(self):
        return psycopg.connect(self.options("web")["env"]["DATABASE_URL"], autocommit=True)

    def sql(self, statement, *parameters):
        with self.connect() as connection:
            cursor = connection.execute(statement, parameters or None)
            return cursor.description and cursor.fetchall()

    def job(self, key):
        with self.connect() as connection:
            cursor = connection.cursor(row_factory=psycopg.rows.namedtuple_row)
            return cursor.execute("SELECT * FROM core_job WHERE key = %s ORDER BY id DESC", [key]).fetchone()

    @contextmanager
    def trigger(self, function, event, when="true"):
        self.sql(f"CREATE TRIGGER test AFTER {event} FOR EACH ROW WHEN ({when}) EXECUTE FUNCTION {function}()")
        try:
            yield
        finally:
            self.sql(f"DROP TRIGGER test ON {event.split()[-1]}")

    @contextmanager
    def gate(self, event, when="true"):
        """Whoever makes this write waits there, uncommitted, until the block ends. So a fault cannot come too late."""
        with self.trigger("test_wait", event, when), self.connect() as keeper:
            keeper.execute("SELECT pg_advisory_lock(%s)", [GATE])
            yield

    def await_blocked(self, count=1):
        """A claim, a heartbeat and the sweep may wait a moment for each other over a job's row. That does not count."""
        waiting = "SELECT query FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE NOT granted"
        eventually(lambda: sum(not query.startswith('UPDATE "core_job"') for (query,) in self.sql(waiting)) >= count)

    def settle(self):
        """Every job has ended, once and well, and every approval has its number, its PDF and its entries."""
        unfinished = "SELECT count(*) FROM core_job WHERE status IN ('queued', 'running')"
        eventually(lambda: self.sql(unfinished) == [(0,)], 600)
        assert self.sql("SELECT key, error FROM core_job WHERE status = 'failed'") == []
        ends = "SELECT count(*) FROM test_ends WHERE job = core_job.id"
        assert self.sql(f"SELECT key FROM core_job WHERE status = 'done' AND ({ends}) <> 1") == []
        numbers = [int(each[-4:]) for (each,) in self.sql("SELECT number FROM certificates_certificate ORDER BY 1")]
        assert numbers == list(range(1, len(numbers) + 1))
        for rows in ("calibrations_run WHERE status = 'approved'", "certificates_certificatefile WHERE format = 'pdf'"):
            assert self.sql(f"SELECT count(*) FROM {rows}") == [(len(numbers),)]
        checked = self.execute("web", "labsys", "check-register")
        entries = 2 * len(numbers) + self.sql("SELECT count(*) FROM certificates_withdrawal")[0][0]
        assert f"whole: {len(numbers)} certificates in {entries} entries" in checked.stdout, checked
        assert checked.returncode == 0
