"""Redirects that keep the method, and the health check under any host name."""

import pytest
from django.test import Client

from instruments.register.models import Customer


@pytest.mark.parametrize(
    ("method", "path"),
    [("post", "customers"), ("patch", "customers/1"), ("put", "customers/external/A"), ("delete", "laboratory/logo")],
)
def test_a_write_without_the_slash_is_sent_on_with_its_method(lab, method, path):
    answer = getattr(lab.api(lab.erp), method)(f"/api/v1/{path}?a=1", {"name": "Unslashed"})
    assert (answer.status_code, answer["Location"]) == (308, f"/api/v1/{path}/?a=1")
    assert answer.json()["detail"] == f"Nothing was done. Send the same request to /api/v1/{path}/?a=1"
    assert not Customer.objects.filter(name="Unslashed").exists()


def test_a_get_without_the_slash_still_arrives(lab):
    assert lab.api(lab.erp).get("/api/v1/customers", follow=True).redirect_chain == [("/api/v1/customers/", 301)]
    assert lab.browser(lab.technician).post("/customers/new").status_code == 308


def test_so_is_a_write_without_tls(db, settings):
    settings.SECURE_SSL_REDIRECT = True
    posted, got = Client().post("/api/v1/customers/"), Client().get("/api/v1/customers/")
    assert (posted.status_code, got.status_code, posted["Location"]) == (308, 301, got["Location"])


def test_only_the_health_check_answers_under_any_host_name(db, settings):
    settings.ALLOWED_HOSTS = ["lab.example.com"]
    by_address = Client(headers={"Host": "127.0.0.1:8000"})
    assert [by_address.get(path).status_code for path in ("/healthz", "/sign-in/")] == [200, 400]
