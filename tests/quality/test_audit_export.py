from datetime import timedelta

import pytest
from django.utils import timezone

from labsys.core import jobs
from labsys.core.files import downloads
from labsys.core.models import Job
from quality.audit import services
from quality.audit.models import AuditExport
from tests.support.lab import work

API, PAGE = "/api/v1/audit-log/?kind=user&export=csv", "/audit-log/?kind=user&export=csv"


@pytest.fixture
def short(lab, monkeypatch):
    """The file as a request makes it. From here on the log counts as long, and no worker comes by itself."""
    content = lab.browser(lab.manager).get(PAGE).content
    assert content.count(b"\n") > 5 and not Job.objects.filter(handler=services.JOB).exists()
    monkeypatch.setattr(services, "MAX_ENTRIES_IN_A_REQUEST", 2)
    monkeypatch.setattr(jobs, "wait_until", lambda finished, seconds: None)
    return content


def test_a_long_export_is_made_by_one_job_and_fetched_at_the_same_address(lab, short):
    api = lab.api(lab.erp)
    for _twice in range(2):
        waiting = api.get(API)
        assert (waiting.status_code, waiting.json()["code"], waiting["Retry-After"]) == (409, "export-pending", "1")
    assert Job.objects.get(handler=services.JOB).queue == "long"
    work()
    answer = api.get(API)
    assert answer.content == short and "audit-log-" in answer["Content-Disposition"]
    assert not AuditExport.objects.exists()


def test_an_auditor_follows_a_long_export_in_the_browser(lab, short):
    page = lab.browser(lab.person("reader", "auditor"))
    assert "made in the background" in page.get(PAGE, follow=True).text
    work()
    assert page.get(f"{PAGE}&progress=1", headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert ">Download</a>" in page.get(f"{PAGE}&progress=1").text
    assert page.get(PAGE).content.endswith(short.partition(b"\n")[2])


def test_a_cancelled_export_says_so_and_can_be_asked_for_again(lab, short):
    page, api = lab.browser(lab.manager), lab.api(lab.erp)
    page.get(PAGE), api.get(API)
    for job in Job.objects.filter(handler=services.JOB):
        jobs.cancel(job, lab.manager)
    assert "Cancelled by" in page.get(f"{PAGE}&progress=1").text
    assert "made in the background" in page.get(PAGE, follow=True).text
    assert [api.get(API).json()["code"] for _twice in range(2)] == ["export-failed", "export-pending"]


def test_a_file_that_nobody_fetched_is_not_given_later_and_is_forgotten(lab, short):
    api, yesterday = lab.api(lab.erp), timezone.now() - timedelta(hours=25)
    api.get(API)
    work()
    AuditExport.objects.update(requested_at=yesterday, finished_at=yesterday)
    assert api.get(API).json()["code"] == "export-pending"
    jobs.sweep()
    work()
    assert AuditExport.objects.get().requested_at > yesterday


def test_too_many_entries_are_refused_without_a_job(lab, short, monkeypatch):
    monkeypatch.setattr(services, "MAX_ENTRIES", 2)
    assert "limited to 2 entries" in lab.api(lab.erp).get(API).json()["detail"]
    assert not AuditExport.objects.exists()


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_CHARACTERS"])
def test_any_export_is_refused_over_its_rows_or_its_text(lab, monkeypatch, limit):
    monkeypatch.setattr(downloads, limit, 1)
    for url in (API, "/api/v1/users/?export=xlsx"):
        assert "1,000,000 rows and 100 MB" in lab.api(lab.manager).get(url).json()["detail"]
