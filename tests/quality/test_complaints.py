import pytest

from calibrations.kinds.base import Row
from calibrations.services import readings, runs
from calibrations.snapshot import Snapshot
from certificates.models.quality import Complaint
from certificates.quality.complaints import services
from labsys.core.errors import Invalid, Refusal
from labsys.core.services.records import Edit
from tests.support import example
from tests.support.lab import fresh

WORDS = {"subject": "A point is missing", "description": "We asked for 7 bar."}
UPHELD = {"analysis": "It was left out.", "outcome": "upheld-work"}


def upheld(lab):
    certificate = lab.approve(lab.submitted())
    blank = Complaint(customer=certificate.customer, certificate=certificate)
    return services.analyse(lab.manager, services.save_complaint(lab.technician, blank, Edit(WORDS)), Edit(UPHELD))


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

    run = Complaint.objects.get().recalibration
    settings = {f"standards.{role}": [standard.pk] for role, standard in lab.standards.items()}
    settings["received_on"] = run.calibrated_on
    run = runs.update(
        lab.technician, run, Edit({**settings, "setup.conditions": example.CONDITIONS, "inspection": "passed"})
    )
    readings.lay_out(lab.technician, Snapshot(run), "as-found", [Row(values) for values in example.points()])
    lab.certify(run)
    new = Complaint.objects.get().new_certificate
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
