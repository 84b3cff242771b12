import datetime

import pytest

from certificates.amendments import services as amendments
from certificates.issued import withdrawal
from instruments.standards.services import save_calibration
from labsys.core.errors import Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from tests.support.lab import fresh
from tests.support.processes import PASSWORD
from traceability.chain import services as chain


def test_a_manager_withdraws_with_a_reason_and_their_password_and_everyone_sees_it(lab):
    certificate, api = lab.approve(lab.submitted()), lab.api(lab.manager)
    url, reason = f"/api/v1/certificates/{certificate.pk}/withdraw/", "The <b>wrong</b> item."
    assert api.post(url, {"reason": reason, "password": "wrong"}).json()["errors"][0]["path"] == "password"
    assert api.post(url, {"reason": " ", "password": PASSWORD}).json()["errors"][0]["path"] == "reason"
    answer = api.post(url, {"reason": reason, "password": PASSWORD}).json()
    assert (answer["status"], answer["withdrawal"]["reason"]) == ("withdrawn", reason)
    assert api.post(url, {"reason": reason, "password": PASSWORD}).json()["code"] == "withdrawn"
    counts = [len(api.get(f"/api/v1/certificates/?status={s}").json()["results"]) for s in ("valid", "withdrawn")]
    assert counts == [0, 1]
    staff, customer = lab.browser(lab.technician), lab.browser(User.objects.get(username="customer"))
    for page in (
        staff.get(certificate.get_absolute_url()),
        staff.get("/audit-log/?kind=withdrawal"),
        customer.get("/portal/certificates/"),
    ):
        assert "Withdrawn" in page.text and "The &lt;b&gt;wrong&lt;/b&gt; item." in page.text


def test_a_withdrawn_certificate_can_be_replaced_and_a_superseded_one_not_withdrawn(lab):
    first = withdrawal.withdraw_confirmed(lab.manager, lab.approve(lab.submitted()), "In doubt.")
    second = lab.approve(lab.submit(amendments.start(lab.manager, first, "Checked again.").run))
    assert (fresh(first).status, fresh(first).replaced_by, second.status) == ("withdrawn", second, "valid")
    lab.approve(lab.submit(amendments.start(lab.manager, second, "Once more.").run))
    with pytest.raises(Refusal, match="Withdraw the one that replaced it"):
        withdrawal.withdraw_confirmed(lab.manager, second, "Too late.")


def test_what_rested_on_it_falls_with_it(lab):
    run = lab.run()
    lab.change(run.instrument, agreed_interval_months=12)
    certificate = lab.approve(lab.submit(fresh(run)))
    reference = lab.standards["reference"]
    standard = lab.change(reference, serial_number=run.instrument.serial_number)
    calibration = chain.take_over(lab.manager, standard, certificate, datetime.date(2099, 1, 1))
    assert fresh(run.instrument).due_on > datetime.date.today()

    page = lab.browser(lab.manager)
    assert "lose the calibration" in page.get(f"/certificates/{certificate.pk}/withdraw/").text
    page.post(f"/certificates/{certificate.pk}/withdraw/", {"reason": "A leak.", "password": PASSWORD})
    assert fresh(calibration).void
    with pytest.raises(Refusal, match="withdrawn"):
        save_calibration(lab.technician, fresh(calibration), Edit({"void": False}, reason="We need it."))
    assert not chain.certificates_for(standard).exists()
    assert fresh(run.instrument).due_on == run.calibrated_on
