"""A malformed setting is named, with its cure, and no secret is shown."""

import subprocess
import sys
import traceback

import environ
import pytest
from django.core.exceptions import ImproperlyConfigured

from labsys import environment
from tests.support.processes import LABSYS, PATIENCE, outside_environment

ADDRESSES = {
    "EMAIL_URL": (environment.email, "smtp+tls://lab:{}@127.0.0.1:587"),
    "DATABASE_URL": (environment.database, "postgres://lab:{}@127.0.0.1/labsys"),
    "REDIS_URL": (environment.redis_url, "redis://:{}@127.0.0.1:6379/0"),
}


@pytest.mark.parametrize("password", ["Hush#word", "Hush/word", "Hush?word", "1234/Hush", "12?Hush=a", "a@Hush/word"])
@pytest.mark.parametrize("name", ADDRESSES)
def test_a_sign_in_a_password_is_explained_and_nothing_of_it_is_shown(monkeypatch, caplog, name, password):
    read, url = ADDRESSES[name]
    monkeypatch.setenv(name, url.format(password))
    if name == "DATABASE_URL" and "#" in password:
        assert (read()["PASSWORD"], read()["HOST"]) == (password, "127.0.0.1")
        return
    if name == "EMAIL_URL" and not password.startswith("Hush"):  # It can be read, and all but the mail works.
        read()
        assert "%23" in caplog.text and "Hush" not in caplog.text
        return
    with pytest.raises(ImproperlyConfigured, match=f"^{name} cannot be read.*%23") as refused:
        read()
    assert "Hush" not in "".join(traceback.format_exception(refused.value))


def test_sound_addresses_are_read(monkeypatch):
    for name, (_read, url) in ADDRESSES.items():
        monkeypatch.setenv(name, url.format("a%23%2F@b"))
    assert environment.email()["EMAIL_HOST_PASSWORD"] == environment.database()["PASSWORD"] == "a#/@b"
    for url in ("redis://:a%23@127.0.0.1", "rediss://[::1]:6380/1?ssl_cert_reqs=required", "redis+socket:///run/redis"):
        monkeypatch.setenv("REDIS_URL", url)
        assert environment.redis_url() == url
    for url in ("postgres:///labsys?user=a@b", "postgres://a@//run/postgresql/labsys", "postgres://a:1,b:2/labsys"):
        monkeypatch.setenv("DATABASE_URL", url)
        assert environment.database()["NAME"] == "labsys"


READERS = {
    **{name: read for name, (read, _url) in ADDRESSES.items()},
    "LABSYS_PUBLIC_URL": environment.public_url,
    "LABSYS_ALLOWED_HOSTS": environment.allowed_hosts,
    "LABSYS_TIME_ZONE": environment.time_zone,
    "LABSYS_MAIL_FROM": environment.mail_from,
    "LABSYS_DEBUG": lambda: environment.flag("LABSYS_DEBUG"),
    "LABSYS_PROXIES": lambda: environment.whole_number("LABSYS_PROXIES", 0, 0, 9),
    "LABSYS_LEASE_SECONDS": lambda: environment.seconds("LABSYS_LEASE_SECONDS", 1),
}


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("DATABASE_URL", ["lab:pw@127.0.0.1/db", "postgre://127.0.0.1/db", "postgres://a:port/db"]),
        ("EMAIL_URL", ["127.0.0.1", "smtp://127.0.0.1:99999", "smtp://a:[@127.0.0.1"]),
        ("REDIS_URL", ["redis://:a;b@127.0.0.1"]),
        ("LABSYS_PUBLIC_URL", ["https://[lab"]),
        ("LABSYS_TIME_ZONE", ["Prague", "Europe", "../UTC"]),
        ("LABSYS_PROXIES", ["one", "1.5"]),
        ("LABSYS_LEASE_SECONDS", ["soon", "nan", "inf"]),
    ],
)
def test_an_unreadable_setting_is_refused_by_name(monkeypatch, name, values):
    for value in values:
        monkeypatch.setenv(name, value)
        with pytest.raises(ImproperlyConfigured, match=rf"^{name} cannot be read\. Give"):
            READERS[name]()


@pytest.mark.parametrize("name", READERS)
def test_an_empty_setting_is_as_if_left_out(monkeypatch, caplog, name):
    monkeypatch.delenv(name, raising=False)
    default = READERS[name]()
    monkeypatch.setenv(name, "")
    assert (READERS[name](), caplog.text) == (default, "")


@pytest.mark.parametrize(
    ("name", "as_released", "values"),
    [
        ("DATABASE_URL", "db", ["postgis://127.0.0.1/db"]),
        ("EMAIL_URL", "email_url", ["smtp://", "smtp://127.0.0.1:25/a@b"]),
        ("REDIS_URL", "str", ["amqp://127.0.0.1", "127.0.0.1:6379", "redis://127.0.0.1/one"]),
        ("LABSYS_PUBLIC_URL", "str", ["lab.example.com", "https://lab:port"]),
        ("LABSYS_ALLOWED_HOSTS", "list", ["https://lab.example.com", "a,lab:8000", "[::1]:80"]),
        ("LABSYS_MAIL_FROM", "str", ["Lab <lab@example.com>", "lab"]),
        ("LABSYS_DEBUG", "bool", ["ture", "disabled", '"true"', "-1"]),
        ("LABSYS_PROXIES", "int", ["-1", "10"]),
        ("LABSYS_LEASE_SECONDS", "float", ["20s", "2m", "0", "1e3", "1,000.5", "9999999"]),
    ],
)
def test_a_doubtful_setting_is_read_as_released_with_a_warning(monkeypatch, caplog, name, as_released, values):
    for value in values:
        caplog.clear()
        monkeypatch.setenv(name, value)
        assert READERS[name]() == getattr(environ.Env(), as_released)(name)
        (warning,) = caplog.messages
        assert name in warning and "Give" in warning


def test_an_at_sign_may_stand_in_a_database_s_name_and_in_a_path(monkeypatch, caplog):
    monkeypatch.setenv("DATABASE_URL", "postgres://lab:pw@127.0.0.1/lab@one?sslrootcert=/home/lab@works/ca.pem")
    monkeypatch.setenv("REDIS_URL", "redis+socket:///run/redis@lab/socket")
    assert (environment.database()["NAME"], environment.redis_url()[-6:], caplog.text) == ("lab@one", "socket", "")


def test_host_names_may_have_spaces_between_them(monkeypatch):
    monkeypatch.setenv("LABSYS_ALLOWED_HOSTS", "lab.example.com, .example.org ,[::1]")
    assert environment.allowed_hosts() == ["lab.example.com", ".example.org", "[::1]"]


def started(tmp_path, name, *command):
    given = {"LABSYS_DATA_DIR": str(tmp_path), name: ADDRESSES[name][1].format("Hush#/word")}
    done = subprocess.run(command, env=outside_environment() | given, capture_output=True, text=True, timeout=PATIENCE)
    assert f"{name} cannot be read" in done.stderr and "Hush" not in done.stdout + done.stderr
    return done


@pytest.mark.parametrize(
    ("name", "command"), [("EMAIL_URL", "serve"), ("DATABASE_URL", "migrate"), ("REDIS_URL", "validate")]
)
def test_a_command_says_it_in_one_line(tmp_path, name, command):
    done = started(tmp_path, name, *LABSYS, command)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@pytest.mark.parametrize("role", ["worker", "beat"])
def test_celery_says_it_before_it_reads_the_broker_s_address(tmp_path, role):
    assert started(tmp_path, "REDIS_URL", sys.executable, "-m", "celery", "--app=labsys", role).returncode
