import csv
import io

import pytest
from django.utils import timezone

from calibrations.runs.forms import run_sections
from calibrations.runs.models.readings import Reading
from calibrations.runs.snapshot import Snapshot
from instruments.register.models import Customer
from labsys.core import records
from labsys.core.db import freezing
from labsys.core.forms.layout import all_fields
from labsys.core.records import Edit
from quality.audit.histories import PROGRESS
from quality.audit.sources import all_sources
from quality.complaints.models import Complaint

URL = "/api/v1/audit-log/"


def events(lab, **query):
    return lab.api(lab.erp).get(URL, query).json()["results"]


def test_a_change_shows_who_what_and_why_and_is_found_by_its_old_value(lab):
    records.save(lab.manager, lab.customers[1], Edit({"name": "Žluťoučký"}, reason="Merger"))
    for query in ({"search": "placeholder"}, {"search": "zlutoucky"}, {"search": "merger manager"}):
        event = events(lab, **query)[0]
        assert (event["user"], event["kind"], event["reason"]) == (lab.manager.pk, "customer", "Merger")
        assert event["changes"] == [{"field": "Name", "old": "Placeholder Pharma", "new": "Žluťoučký"}]
    assert len(events(lab, kind="customer", record=lab.customers[1].pk)) == 2
    assert len(events(lab, kind="customer", user=lab.manager.pk, date_from=timezone.localdate())) == 1
    assert events(lab, date_to="2020-01-01") == []
    exported = lab.browser(lab.manager).get("/audit-log/?search=merger&export=csv").content.decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(exported)))[1][-4:] == ["Name", "Placeholder Pharma", "Žluťoučký", "Merger"]


def test_readings_and_certificates_are_in_the_log(lab):
    certificate, run = lab.approve(lab.submitted()), lab.run()
    cell = Reading.objects.filter(point__run=run).exclude(column="nominal").latest("pk")
    nominal = cell.point.readings.get(column="nominal").text
    lab.type(run, nominal, cell.column, "9.87")
    event = events(lab, kind="reading", record=run.pk)[0]
    assert event["record_name"] == f"Run {run.pk}: As found, point {nominal}"
    assert [(each["old"], each["new"]) for each in event["changes"]] == [(cell.text, "9.87")]
    [issued] = events(lab, search=certificate.number, kind="certificate")
    assert (issued["action"], issued["user"]) == ("issued", lab.manager.pk)
    approval = events(lab, kind="run", record=certificate.run_id)[0]
    assert {"field": "Status", "old": "Submitted", "new": "Approved"} in approval["changes"]


def test_a_model_without_a_layout_is_worded_from_its_fields(lab):
    blank = Complaint(customer=lab.customers[0], received_by=lab.manager, subject="Late", description="A week.")
    complaint = records.save(lab.manager, blank, Edit({}))
    records.save(lab.manager, complaint, Edit({"outcome": "not-upheld", "customer": lab.customers[1]}))
    assert events(lab, kind="complaint")[0]["changes"] == [
        {"field": "Customer", "old": "Example Boiler Works", "new": "Placeholder Pharma"},
        {"field": "Outcome", "old": "", "new": "Not upheld"},
    ]


def test_a_change_of_unit_shows_the_figures_that_it_rewords(lab):
    gauge = lab.run(measured=False).instrument
    lab.change(lab.change(gauge, unit="hPa"), notes="Relabelled")
    noted, reworded = (each["changes"] for each in events(lab, kind="instrument", record=gauge.pk)[:2])
    assert noted == [{"field": "Internal notes", "old": "", "new": "Relabelled"}]
    by_field = {each["field"]: (each["old"], each["new"]) for each in reworded}
    assert by_field["Unit"] == ("kPa", "hPa")
    assert by_field["Range"] == ("0 to 100\u00a0kPa", "0 to 100\u00a0hPa")


def test_a_runs_progress_needs_no_layout(lab):
    run = lab.run(measured=False)
    laid_out = {path.partition(".")[0] for path in all_fields(run_sections(run, Snapshot(run).subject))}
    assert "setup" in laid_out and not laid_out & PROGRESS


def test_pages_hold_every_event_once_in_both_directions_even_at_one_instant(lab):
    instant = timezone.now()
    with freezing.lifted():
        for model in (Customer, type(lab.manager)):
            model.history.update(history_date=instant)
    api, pages, url = lab.api(lab.erp), [], f"{URL}?page_size=3"
    while url:
        pages.append(api.get(url).json())
        url = pages[-1]["next"]
    whole = events(lab, page_size=500)
    assert len(whole) == sum(source.rows().count() for source in all_sources().values())
    assert [event for page in pages for event in page["results"]] == whole
    assert [api.get(page["previous"]).json() for page in pages[1:]] == pages[:-1]
    assert lab.manager.password not in str(whole)


@pytest.mark.parametrize(
    ("name", "value", "path"),
    [("cursor", "x", "cursor"), ("kind", "x", "kind"), ("record", "1", "kind"), ("date_to", "9999-12-31", "date_to")],
)
def test_a_bad_filter_is_refused_by_name(lab, name, value, path):
    assert lab.api(lab.erp).get(URL, {name: value}).json()["errors"][0]["path"] == path
    assert lab.browser(lab.manager).get("/audit-log/", {name: value}).status_code == 400
