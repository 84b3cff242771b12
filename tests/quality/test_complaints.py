import pytest

from calibrations.bench import services as runs
from calibrations.kinds.base import GridRow
from calibrations.orders import services as orders
from calibrations.orders.models import Order
from calibrations.runs import readings
from calibrations.runs.snapshot import Snapshot
from certificates.amendments import services as amendments
from certificates.issued.withdrawal import withdraw_confirmed
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import Change
from labsys.core.records import Edit
from labsys.demo.staff import days_ago
from quality.complaints import services
from quality.complaints.models import Complaint
from tests.support import example
from tests.support.lab import fresh

WORDS = {"subject": "A point is missing", "description": "We asked for 7 bar."}
UPHELD = {"analysis": "It was left out.", "outcome": "upheld-work"}


def upheld(lab, **changes):
    certificate = lab.approve(lab.submitted(changes=changes))
    blank = Complaint(customer=certificate.customer, certificate=certificate)
    return services.analyse(lab.manager, services.save_complaint(lab.technician, blank, Edit(WORDS)), Edit(UPHELD))


def answered(lab):
    return services.answer(lab.manager, upheld(lab), Edit({"answer": "We will do it again."}))


def recalibrated(lab, complaint):
    run = complaint.recalibration
    settings = {f"standards.{role}": [standard.pk] for role, standard in lab.standards.items()}
    settings["received_on"] = run.calibrated_on
    run = runs.update(
        lab.technician, run, Edit({**settings, "setup.conditions": example.CONDITIONS, "inspection": "passed"})
    )
    readings.lay_out(lab.technician, Snapshot(run), "as-found", [GridRow(values) for values in example.points()])
    lab.certify(run)
    return fresh(complaint).new_certificate


def standing(lab, complaint):
    """Whether it is open, and its new certificate. The filter and the record must agree."""
    api = lab.api(lab.erp)
    shown = api.get(f"/api/v1/complaints/{complaint.pk}/").json()
    counts = [len(api.get(f"/api/v1/complaints/?open={each}").json()["results"]) for each in ("true", "false")]
    assert counts == [shown["open"], not shown["open"]]
    return shown["open"], shown["new_certificate"]


def test_a_complaint_stays_with_the_manager_until_its_recalibration_has_a_certificate(lab):
    faulty, manager = lab.approve(lab.submitted()), lab.browser(lab.manager)
    received = {**WORDS, "customer": faulty.customer_id, "certificate": faulty.number, "received_on": faulty.issued_on}
    url = lab.browser(lab.technician).post("/complaints/new/", received).url
    assert WORDS["subject"] not in lab.browser(lab.technician).get("/").text
    assert "To be analysed" in manager.get("/").text
    assert "You approved this certificate" in manager.get(url).text
    assert "Analyse the complaint before" in manager.post(f"{url}answer/", {"answer": "Sorry."}).text
    manager.post(f"{url}analyse/", {**UPHELD, "certificate": faulty.number})
    manager.post(f"{url}answer/", {"answer": "We will do it again."})
    assert "To be recalibrated" in manager.get("/").text
    manager.post(f"{url}recalibrate/")
    assert manager.post(f"{url}recalibrate/").status_code == 409
    assert "Being recalibrated" in manager.get("/").text

    new = recalibrated(lab, Complaint.objects.get())
    assert (new.instrument, new.number) == (faulty.instrument, faulty.number[:-1] + "2")
    assert new.number in manager.get(url).text
    assert WORDS["subject"] not in manager.get("/").text
    assert "<del>Analysed</del> → <ins>Answered</ins>" in manager.get(f"{url}history/").text


def test_a_complaint_that_is_not_upheld_ends_with_its_answer(lab):
    api = lab.api(lab.manager)
    made = lab.api(lab.erp).post("/api/v1/complaints/", {**WORDS, "customer": lab.customers[1].pk}).json()
    url = f"/api/v1/complaints/{made['id']}/"
    assert api.post(f"{url}analyse/", UPHELD).json()["errors"][0]["path"] == "certificate"
    api.post(f"{url}analyse/", {**UPHELD, "outcome": "not-upheld"})
    assert lab.api(lab.erp).patch(url, {"subject": "Other"}).status_code == 403
    assert api.post(f"{url}recalibrate/").json()["code"] == "not-upheld"
    assert len(api.get("/api/v1/complaints/?open=true").json()["results"]) == 1
    answered = api.post(f"{url}answer/", {"answer": "It was not ordered."}).json()
    assert (answered["status"], answered["new_certificate"]) == ("answered", None)
    assert api.get("/api/v1/complaints/?open=true").json()["results"] == []
    assert api.patch(url, {"subject": "Other"}).json()["code"] == "answered"


def test_a_recalibration_holds_the_outcome_and_starts_again_if_cancelled(lab):
    complaint = services.recalibrate(lab.manager, upheld(lab))
    with pytest.raises(Invalid, match="Cancel its run"):
        services.analyse(lab.manager, complaint, Edit({"outcome": "not-upheld"}))
    first = runs.cancel(lab.technician, complaint.recalibration, "Not sent in.")
    assert services.recalibrate(lab.manager, fresh(complaint)).recalibration != first


def test_a_complaint_keeps_to_its_own_customer(lab):
    complaint = upheld(lab)
    with pytest.raises(Invalid, match="another customer"):
        services.save_complaint(lab.manager, complaint, Edit({"customer": lab.customers[1]}))
    lab.change(complaint.certificate.instrument, customer=lab.customers[1])
    with pytest.raises(Refusal, match="another customer"):
        services.recalibrate(lab.manager, complaint)


def test_a_complaint_is_settled_only_while_its_new_certificate_or_an_amendment_of_it_stands(lab):
    def amended(certificate):
        return lab.approve(lab.submit(amendments.start(lab.manager, certificate, "Wrong address.").run))

    complaint = services.recalibrate(lab.manager, answered(lab))
    assert standing(lab, complaint) == (True, None)
    first = withdraw_confirmed(lab.manager, recalibrated(lab, complaint), "In doubt.")
    assert standing(lab, complaint) == (True, None)
    third = amended(amended(first))
    assert standing(lab, complaint) == (False, third.pk)
    withdraw_confirmed(lab.manager, third, "A leak.")
    assert standing(lab, complaint) == (True, None)
    assert "To be recalibrated" in lab.browser(lab.manager).get("/").text
    again = recalibrated(lab, services.recalibrate(lab.manager, complaint))
    assert standing(lab, complaint) == (False, again.pk)


def test_a_complaint_is_closed_with_a_reason_when_the_customer_declines(lab):
    complaint, manager = services.recalibrate(lab.manager, answered(lab)), lab.browser(lab.manager)
    url, reason = complaint.get_absolute_url(), {"reason": "They declined."}
    assert "Cancel its run first" in manager.post(f"{url}close/", reason).text
    runs.cancel(lab.technician, complaint.recalibration, "Not sent in.")
    assert standing(lab, complaint) == (True, None)
    page = manager.get(url).text
    assert "Close without recalibration" in page and "Issued when" not in page
    page = manager.post(f"{url}close/", reason, follow=True).text
    assert "Settled" in page and "They declined." in page and "Start the free" not in page
    assert "They declined." in manager.get(f"{url}history/").text
    assert standing(lab, complaint) == (False, None)
    assert manager.post(f"{url}recalibrate/").status_code == 409


def test_a_program_closes_an_answered_complaint_whose_item_is_sold(lab):
    complaint, api = upheld(lab), lab.api(lab.manager)
    url, reason = f"/api/v1/complaints/{complaint.pk}/", {"reason": "It is sold."}
    lab.change(complaint.certificate.instrument, customer=lab.customers[1])
    assert api.post(f"{url}close/", reason).json()["code"] == "not-answered"
    api.post(f"{url}answer/", {"answer": "Sorry."})
    assert api.post(f"{url}close/", {"reason": " "}).json()["errors"][0]["path"] == "reason"
    closed = api.post(f"{url}close/", reason).json()
    assert (closed["open"], closed["closing_reason"], closed["closed_by"]) == (False, "It is sold.", lab.manager.pk)
    assert api.post(f"{url}close/", {"reason": "Another."}).json()["code"] == "settled"


def test_a_complaint_is_not_dated_before_the_work(lab):
    certificate, api = lab.approve(lab.submitted()), lab.api(lab.manager)
    day = certificate.run.calibrated_on
    early = {**WORDS, "customer": certificate.customer_id, "received_on": days_ago(400)}
    refused = api.post("/api/v1/complaints/", {**early, "certificate": certificate.pk}).json()
    assert refused["errors"][0]["path"] == "received_on"
    assert not Complaint.objects.exists()
    url = f"/complaints/{api.post('/api/v1/complaints/', early).json()['id']}/"
    form = {**UPHELD, "certificate": certificate.number}
    assert "dated before the work" in lab.browser(lab.manager).post(f"{url}analyse/", form).text
    assert api.patch(f"/api/v1{url}", {"certificate": certificate.pk, "received_on": day}).status_code == 200

    stored = lab.change(Complaint.objects.get(), received_on=days_ago(400))
    assert services.analyse(lab.manager, stored, Edit(UPHELD)).status == "analysed"


def test_the_manager_who_starts_the_recalibration_on_the_agreed_rule_may_approve_it(lab):
    complaint = services.recalibrate(lab.manager, upheld(lab, decision_rule={"kind": "guard-band"}))
    certificate = recalibrated(lab, complaint)
    assert (certificate.run.decision_rule, certificate.self_approved) == ({"kind": "guard-band"}, False)


def test_a_recalibration_takes_the_date_of_receipt_from_the_order_that_the_item_came_back_on(lab):
    complaint = upheld(lab, order_reference="PO-1")
    arrival = orders.Arrival(complaint.certificate.instrument)
    order = orders.receive(lab.technician, Order(customer=complaint.customer), Edit({}), [arrival])
    run = services.recalibrate(lab.manager, complaint).recalibration
    assert (run.item.order, run.received_on, run.order_reference) == (order, order.received_on, "PO-1")


def test_a_complaint_may_come_during_work_of_several_days(lab):
    certificate = lab.approve(lab.submitted(changes={"started_on": days_ago(3)}))

    def dated(days):
        blank = Complaint(customer=certificate.customer, certificate=certificate)
        return services.save_complaint(lab.technician, blank, Edit({**WORDS, "received_on": days_ago(days)}))

    assert dated(3).pk
    with pytest.raises(Invalid, match=f"dated before the work.*{days_ago(3)} to {days_ago(1)}"):
        dated(4)


def test_the_feed_tells_when_a_complaint_is_settled_and_when_it_opens_again(lab):
    complaint = services.recalibrate(lab.manager, answered(lab))
    told = Change.objects.filter(type="complaint.updated", record=complaint.pk)
    before = told.count()
    certificate = recalibrated(lab, complaint)
    assert told.count() == before + 1
    withdraw_confirmed(lab.manager, certificate, "A leak.")
    assert told.count() == before + 2
