"""Chains of amendments and withdrawals: what stays in force, and what is named as the replacement."""

import pytest
from django.test import Client
from django.utils import timezone

from calibrations.bench import findings
from calibrations.bench import services as runs
from calibrations.runs.snapshot import Snapshot
from certificates.amendments import services as amendments
from certificates.issued.withdrawal import withdraw_confirmed
from certificates.register.models import Withdrawal
from instruments.standards import upkeep
from instruments.standards.services import save_calibration
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.demo import traceability as demo
from labsys.demo.staff import days_ago
from tests.support.lab import fresh
from tests.support.processes import PASSWORD
from traceability.chain.services import take_over
from traceability.impact import services as impact


@pytest.fixture
def chain(lab):
    return demo.chain(lab)


def amended(lab, certificate, **changes):
    run = amendments.start(lab.manager, certificate, "Wrong address.").run
    lab.certify(runs.update(lab.technician, run, Edit(changes, reason="As in the notebook.")))
    return fresh(certificate).replaced_by


def taken(lab, chain, certificate):
    return take_over(lab.technician, chain.working, certificate, days_ago(-40))


def blocks_of_new_work(lab, standard):
    run = lab.run(changes={"standards.reference": [standard.pk]})
    return {each.code for each in findings.of_standards(Snapshot(run)) if each.blocks}


@pytest.mark.parametrize("take_the_amendment", [False, True])
def test_withdrawing_an_amendment_does_not_bring_back_what_it_replaced(lab, chain, take_the_amendment):
    second = amended(lab, chain.own)
    if take_the_amendment:
        taken(lab, chain, second)
    withdraw_confirmed(lab.manager, second, "A leak.")
    assert fresh(chain.working).last_calibration() is None
    assert blocks_of_new_work(lab, chain.working) == {"standard-not-calibrated"}
    with pytest.raises(Invalid, match="withdrawn"):
        save_calibration(lab.technician, chain.own.taken_over.get().calibration, Edit({"void": False}, reason="Need."))

    third = amended(lab, second)
    assert fresh(chain.working).last_calibration() is None
    assert taken(lab, chain, third) == fresh(chain.working).last_calibration()


def test_a_superseded_calibration_that_an_earlier_version_left_in_force_is_not_used(lab, chain):
    second = amended(lab, chain.own)
    Withdrawal.objects.create(certificate=second, reason="Leak.", withdrawn_by=lab.manager, withdrawn_at=timezone.now())
    shown = lab.api(lab.erp).get(f"/api/v1/standards/{chain.working.pk}/").json()
    assert shown["valid_until"] is None
    assert [(each["void"], each["lapse"]) for each in shown["calibrations"]] == [(False, "withdrawn")]
    assert blocks_of_new_work(lab, chain.working) == {"standard-not-calibrated"}
    assert chain.gauge.number in lab.browser(lab.technician).get(chain.working.get_absolute_url()).text


def test_once_the_amendment_is_taken_over_no_date_and_no_voiding_brings_back_the_old_one(lab, chain):
    calibration = taken(lab, chain, amended(lab, chain.own, calibrated_on=days_ago(201)))
    assert fresh(chain.working).last_calibration() == calibration
    save_calibration(lab.technician, calibration, Edit({"void": True}, reason="A slip."))
    assert fresh(chain.working).last_calibration() is None


def test_what_was_found_of_a_standard_outlasts_the_amendment_of_its_certificate(lab, chain):
    found = {"errors": [[0, 0], [16, 0.05]]}
    impact.adopt(lab.manager, demo.analysed(lab, chain.working, found))
    calibration = taken(lab, chain, amended(lab, chain.own))
    now = fresh(chain.working).last_calibration()
    assert (now, now.values["errors"]) == (calibration, found["errors"])


def test_a_withdrawal_names_the_work_that_relied_on_it_down_the_chain(lab, chain):
    details = {"name": "Shop gauge", "serial_number": "PG-3001", "unit": "bar", "specification": {"range": [0, 10]}}
    lowest = lab.standard({"uncertainty": 1, "k": 2}, kind="pressure-standard", **details)
    lab.change(lowest.calibrations.get(), void=True)
    take_over(lab.technician, lowest, chain.gauge, days_ago(-40))
    last = demo.certified(lab, demo.gauge(lab, 1, "PG-9", range=[0, 6], accuracy_class="4"), lowest, 20, 0.001)
    second, browser, api = amended(lab, chain.own), lab.browser(lab.manager), lab.api(lab.manager)

    page = browser.get(f"/certificates/{second.pk}/withdraw/").text
    assert chain.gauge.number in page and last.number in page and f"Through {lowest}" in page
    url = f"/api/v1/certificates/{second.pk}/"
    listed = {each["certificate"]: each["through"] for each in api.get(f"{url}impact/").json()["results"]}
    assert listed == {chain.gauge.pk: [], last.pk: [lowest.pk]}
    answer = api.post(f"{url}withdraw/", {"reason": "A leak.", "password": PASSWORD}).json()
    assert answer["status"] == "withdrawn"
    assert f"has lost its calibration {chain.own}" in browser.get(second.get_absolute_url()).text
    outdated = api.get(f"/api/v1/standards/{chain.working.pk}/outdated-work/").json()["results"]
    assert {each["certificate"]: each["difference"] for each in outdated} == {
        chain.gauge.pk: "No calibration is valid on that day",
        last.pk: "",
    }


def test_each_page_that_names_a_replacement_follows_the_chain_to_its_end(lab):
    first = lab.approve(lab.submitted())
    analysis = impact.start(lab.manager, lab.standards["reference"], days_ago(1), days_ago(0), {"uncertainty": 1}, "?")
    demo.reevaluation.analyse(None, analysis.pk)
    staff, customer = lab.browser(lab.technician), lab.browser(User.objects.get(username="customer"))

    def shown():
        others = (staff.get(first.get_absolute_url()), staff.get(analysis.get_absolute_url()))
        current = lab.api(lab.erp).get(f"/api/v1/certificates/{first.pk}/").json()["current"]
        portal = lab.api(User.objects.get(username="customer")).get(f"/api/v1/portal/certificates/{first.pk}/")
        assert portal.json()["current"] == current
        pages = [each.text for each in (*others, customer.get("/portal/certificates/"))]
        return Client().get(first.check_path).text, pages, current

    second = withdraw_confirmed(lab.manager, amended(lab, first), "In doubt.")
    public, pages, current = shown()
    assert f"Its last amendment, {second}, was withdrawn" in public and "replaces it" not in public
    assert all(f"Its last amendment, {second}, is withdrawn" in page for page in pages)
    assert current is None
    with pytest.raises(Refusal, match="withdrawn already"):
        withdraw_confirmed(lab.manager, first, "This too.")

    third = amended(lab, second)
    public, pages, current = shown()
    assert f"Certificate {third} of" in public and second.number not in public
    assert all(third.number in page and "Its last amendment" not in page for page in pages)
    assert f"Replaced by {second}" not in pages[-1]
    assert current == third.pk


@pytest.mark.parametrize("corrected", [False, True])
def test_runs_and_pages_warn_until_the_amendment_is_taken_over(lab, chain, corrected):
    if corrected:
        period = (days_ago(9), days_ago(0))
        upkeep.correct(lab.manager, chain.working.calibrations.get(), {"uncertainty": 0.1}, period, "It drifted.")
    second = amended(lab, chain.own)
    run, browser = lab.run(changes={"standards.reference": [chain.working.pk]}), lab.browser(lab.technician)

    def warned():
        standard, certificate = (browser.get(each.get_absolute_url()).text for each in (chain.working, second))
        shown = [f"Take over {second}" in standard, f"until {second} is taken over" in certificate]
        found = findings.of_standards(Snapshot(fresh(run)))
        return [(each.code, each.lacks_reason) for each in found], shown

    assert warned() == ([("standard-certificate-amended", not corrected)], [True, True])
    taken(lab, chain, second)
    assert warned() == ([], [False, False])
