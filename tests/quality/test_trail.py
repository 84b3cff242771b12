"""A certificate's history."""

import csv
import io
import re

import pytest

from calibrations.bench import services as runs
from calibrations.bench import submission
from calibrations.runs.models.readings import UnsavedValue
from certificates.amendments import services as amendments
from certificates.issued import withdrawal
from labsys.core import records
from tests.support.lab import fresh

STORY = ["Repeat 20 kPa.", "Read again.", "First thought.", "No need.", "Misread.", "As in the notebook.", "A leak."]


@pytest.fixture
def family(lab):
    run = submission.send_back(lab.manager, lab.submitted(), STORY[0])
    lab.type(run, "20", "indication_1", "20.4", reason=STORY[1])
    old = lab.approve(lab.submit(fresh(run)))
    runs.cancel(lab.technician, amendments.start(lab.manager, old, STORY[2]).run, STORY[3])
    copy = amendments.start(lab.manager, old, STORY[4]).run
    lab.type(copy, "20", "indication_1", "20.2", reason=STORY[5])
    new = lab.approve(lab.submit(copy))
    withdrawal.withdraw_confirmed(lab.manager, new, STORY[6])
    submission.send_back(lab.manager, lab.submitted(), "Other work.")
    return old, new


def test_the_api_gives_the_same_whole_trail_for_a_certificate_and_its_replacement(lab, family):
    api = lab.api(lab.erp)
    old, new = (api.get(f"/api/v1/audit-log/?certificate={each.pk}&page_size=200").json() for each in family)
    assert (old, old["next"]) == (new, None)
    told = [(each["kind"], each["action"], each["user_name"], each["reason"]) for each in reversed(old["results"])]
    expected = [
        ("reading", "created", "Demo Technician", ""),
        ("run", "changed", "Demo Manager", "Repeat 20 kPa."),
        ("reading", "changed", "Demo Technician", "Read again."),
        ("certificate", "issued", "Demo Manager", ""),
        ("run", "changed", "Demo Technician", "No need."),
        ("run", "created", "Demo Manager", f"To amend certificate {family[0]}: Misread."),
        ("certificate", "issued", "Demo Manager", "Misread."),
        ("withdrawal", "changed", "Demo Manager", "A leak."),
    ]
    assert [each for each in dict.fromkeys(told) if each in expected] == expected
    assert "Other work." not in str(told)
    assert api.get("/api/v1/audit-log/?certificate=999999").status_code == 400


def test_the_history_button_and_its_export_give_the_trail(lab, family):
    page, certificate = lab.browser(lab.manager), family[0]
    (url,) = re.findall(r'href="([^"]+)">History', page.get(certificate.get_absolute_url()).text)
    for address in (url, f"/audit-log/?kind=certificate&record={certificate.pk}"):
        shown = page.get(address).text
        assert (f"History of {certificate}" in shown, "A leak." in shown) == (True, True)
        rows = list(csv.reader(io.StringIO(page.get(f"{address}&export=csv").content.decode("utf-8-sig"))))
        reasons = " ".join(row[-1] for row in rows)
        assert [each for each in (*STORY, "Other work.") if each in reasons] == STORY


def test_a_value_that_was_typed_but_not_saved_is_in_the_trail(lab, family):
    records.keep(lab.technician, UnsavedValue(run=family[0].run, label="20 kPa, M1", text="20.4"))
    rows = lab.api(lab.erp).get(f"/api/v1/audit-log/?certificate={family[1].pk}&page_size=200").json()["results"]
    assert ["20.4" in str(each) for each in rows if each["kind"] == "unsavedvalue"] == [True]
