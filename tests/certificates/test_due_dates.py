"""An item that failed has no due date."""

from importlib import import_module

import pytest
from dateutil.relativedelta import relativedelta
from django.db.migrations.loader import MigrationLoader

from calibrations.bench import services as runs
from calibrations.kinds.base import GridRow
from calibrations.runs import dates, previews
from certificates.amendments import services as amendments
from certificates.dcc import export
from certificates.issued import withdrawal
from certificates.labels.content import label_of
from certificates.rendering import content
from instruments.register.services import save_instrument
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.demo.staff import days_ago
from tests.certificates.test_amendments import changes_in
from tests.support import example
from tests.support.lab import fresh

YEAR = relativedelta(months=12)
ERRORS = {"pass": 0, "conditional-pass": 1.5, "conditional-fail": 1.7, "fail": 4}


@pytest.fixture
def gauge(lab):
    return lab.instrument(0, serial_number="G", agreed_interval_months=12, due_on=days_ago(-99), **example.GAUGE)


def reading(verdict):
    return lambda row, column: f"{float(row.values['nominal']) + ERRORS[verdict]:.1f}"


def submit(lab, run):
    previews.compute(None, run.pk)
    found = lab.api(lab.technician).get(f"/api/v1/runs/{run.pk}/results/").json()["findings"]
    return lab.submit(fresh(run), {each["code"]: "Seen." for each in found})


def certify(lab, gauge, verdict, ago=1, as_left=None):
    changes = {f"standards.{role}": [standard.pk] for role, standard in lab.standards.items()}
    changes |= {"setup.conditions": example.CONDITIONS, "decision_rule": {"kind": "non-binary"}}
    changes |= {"received_on": days_ago(ago), "calibrated_on": days_ago(ago)}
    run = lab.start(fresh(gauge), changes, [GridRow(each) for each in example.points(measured=False)], lab.gauges)
    lab.measure(run, reading(verdict))
    if as_left:
        run = runs.update(lab.technician, run, Edit({"adjusted": True}))
        lab.measure(run, reading(as_left), "as-left")
    certificate = lab.approve(submit(lab, run))
    assert certificate.decision == (as_left or verdict)
    return certificate


def state(gauge):
    return fresh(gauge).due_on, fresh(gauge).failed_on


def says_due(certificate):
    return {
        "Next calibration" in content.html(certificate.evaluation, certificate),
        b"basic_recalibration" in export.document(certificate),
        len(label_of(certificate, "").dates) == 2,
    }


@pytest.mark.parametrize(
    ("as_found", "as_left", "is_due"),
    [
        ("pass", None, True),
        ("conditional-pass", None, True),
        ("conditional-fail", None, False),
        ("fail", None, False),
        ("fail", "pass", True),
    ],
)
def test_the_final_verdict_decides_whether_there_is_a_due_date(lab, gauge, as_found, as_left, is_due):
    assert says_due(certify(lab, gauge, as_found, as_left=as_left)) == {is_due}
    assert state(gauge) == ((days_ago(1) + YEAR, None) if is_due else (None, days_ago(1)))


def test_a_failed_item_is_shown_as_such_until_it_passes(lab, gauge):
    lab.instrument(0, serial_number="Overdue one", due_on=days_ago(5), **example.GAUGE)
    certify(lab, gauge, "fail", ago=3)
    page, words = lab.browser(lab.technician), f"Failed on {days_ago(3)}"
    listed = page.get("/due-dates/").text
    assert listed.index(words) < listed.index("Overdue one")
    assert words in page.get(gauge.get_absolute_url()).text
    assert words in lab.browser(User.objects.get(username="customer")).get("/portal/instruments/").text
    (shown,) = lab.api(lab.erp).get("/api/v1/instruments/?failed=true").json()["results"]
    assert (shown["id"], shown["due_on"], shown["failed_on"]) == (gauge.pk, None, str(days_ago(3)))
    assert save_instrument(lab.technician, gauge, Edit({"agreed_interval_months": 6})).due_on is None
    certify(lab, gauge, "pass")
    assert state(gauge) == (days_ago(1) + relativedelta(months=6), None)


def test_withdrawals_go_back_through_the_verdicts(lab, gauge):
    issued = [certify(lab, gauge, verdict, ago) for verdict, ago in (("pass", 9), ("fail", 6), ("pass", 3))]
    states = []
    for certificate in reversed(issued):
        withdrawal.withdraw_confirmed(lab.manager, certificate, "A leak.")
        states.append(state(gauge))
    assert states == [(None, days_ago(6)), (days_ago(9) + YEAR, None), (days_ago(9), None)]


def test_amending_the_morning_s_failure_leaves_the_afternoon_s_pass_in_force(lab, gauge):
    failed = certify(lab, gauge, "fail")
    certify(lab, gauge, "pass")
    lab.approve(submit(lab, amendments.start(lab.manager, failed, "A slip.").run))
    assert state(gauge) == (days_ago(1) + YEAR, None)


def test_an_amendment_to_a_failure_takes_the_date_back(lab, gauge):
    run = amendments.start(lab.manager, certify(lab, gauge, "pass"), "Misread.").run
    lab.type(run, "20", "indication_1", "24.0", reason="As in the notebook.")
    lab.approve(submit(lab, run))
    assert changes_in(run)["Next calibration"] == (str(days_ago(1) + YEAR), "–")
    assert state(gauge) == (None, days_ago(1))


def test_a_failure_that_was_issued_with_a_due_date_loses_it(lab, gauge, monkeypatch, settings):
    typed = lab.instrument(0, serial_number="H", agreed_interval_months=12, **example.GAUGE)
    with monkeypatch.context() as patch:
        patch.setattr(dates, "FAILING", ())
        certificate = certify(lab, gauge, "fail")
        certify(lab, typed, "fail")
    lab.change(typed, due_on=days_ago(-500))
    assert (state(gauge), says_due(certificate)) == ((days_ago(1) + YEAR, None), {False})
    settings.MIGRATION_MODULES = {}
    apps = MigrationLoader(None).project_state().apps
    import_module("certificates.migrations.0007_note_failed_instruments").note_failed(apps, None)
    assert (state(gauge), state(typed)) == ((None, days_ago(1)), (days_ago(-500), days_ago(1)))
    noted = gauge.history.first()
    assert (noted.due_on, noted.history_change_reason) == (None, f"Certificate {certificate}.")
