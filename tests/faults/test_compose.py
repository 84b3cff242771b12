"""What can be known of the containers without an engine."""

import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured

from labsys import production
from labsys.celery import QUEUES
from tests.faults import compose

FILLED = {
    "LABSYS_SECRET_KEY": "0123456789abcdef" * 4,
    "POSTGRES_PASSWORD": "fedcba9876543210" * 4,
    "LABSYS_PUBLIC_URL": "https://lab.example.com",
    "LABSYS_TIME_ZONE": "Europe/Prague",
}
SERVICES = compose.services(compose.example() | FILLED)
OURS = {name: service for name, service in SERVICES.items() if "build" in service}


def test_the_compose_file_fits_its_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", compose.FILE]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


@pytest.mark.parametrize("name", FILLED)
def test_no_secret_has_a_default(name):
    assert compose.example()[name] == ""
    with pytest.raises(compose.Unset, match=rf"{name}: set it in \.env"):
        compose.services(FILLED | {name: ""})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, " ") for name in production.REQUIRED),
        *(("LABSYS_SECRET_KEY", key) for key in ("change me", "a" * 64)),
        *(("LABSYS_PUBLIC_URL", url) for url in ("lab.example.com", "https://example.com/lab")),
    ],
)
def test_a_missing_or_unfit_setting_is_named(name, value):
    production.require_settings(OURS["web"]["environment"])
    with pytest.raises(ImproperlyConfigured, match=f"^{name}"):
        production.require_settings(OURS["web"]["environment"] | {name: value})


def test_all_containers_share_their_settings_and_none_of_ours_is_root():
    assert all(service["environment"] == OURS["web"]["environment"] for service in OURS.values())
    assert compose.instructions("USER") == ["10001"]
    assert not any("user" in service for service in OURS.values())


def test_each_queue_has_a_worker_to_itself():
    served = [word for service in OURS.values() for word in service["command"] if word.startswith("--queues")]
    assert served == [f"--queues={name}" for name in QUEUES]


def test_only_the_web_is_published_and_only_on_loopback():
    assert {name: each["ports"] for name, each in SERVICES.items() if "ports" in each} == {
        "web": ["127.0.0.1:8000:8000"]
    }
