import re
import uuid

import pytest
from django.test import Client
from django.utils import timezone

from labsys.core.accounts import lockout
from labsys.core.models import WrongTries
from tests.support.accounts import is_in, reasons, sign_in
from tests.support.lab import fresh
from tests.support.processes import PASSWORD

pytestmark = pytest.mark.usefixtures("still_clock")

LOCKED = "Try again in 15 min"


def lock(username):
    return [sign_in(Client(), username, "wrong").text for _try in range(lockout.MAX_TRIES)]


def test_five_wrong_passwords_lock_one_username_until_the_time_is_up(lab, client):
    assert [LOCKED in page for page in lock("technician")] == [False] * 4 + [True]
    assert LOCKED in sign_in(client, "technician").text
    assert not is_in(client)
    assert "Locked out after 5 wrong passwords or codes. The last came from 127.0.0.1." in reasons(lab.technician)
    sign_in(colleague := Client(), "manager")
    assert is_in(colleague)
    WrongTries.objects.update(ends_at=timezone.now())
    sign_in(client, "technician", "wrong")
    sign_in(client, "technician")
    assert is_in(client)
    assert not WrongTries.objects.exists()


def test_a_username_that_nobody_has_gets_the_same_answers(lab):
    def bare(pages):
        return [re.sub(r'value="[^"]*"', "", page) for page in pages]

    assert bare(lock("technician")) == bare(lock("nobody"))


def test_an_open_bench_goes_on_saving(lab):
    run, bench = lab.run(measured=False), lab.browser(lab.technician)
    lock("technician")
    reading = {"point": lab.point(run, "20").id, "column": "indication_1", "value": "20.2", "seen": ""}
    bench.post(f"/runs/{run.pk}/bench/readings/", {"readings": [reading]}, "application/json")
    assert lab.point(run, "20").values["indication_1"] == "20.2"


@pytest.mark.parametrize("keyed", [False, True])
def test_wrong_passwords_at_approval_withdrawal_and_change_add_up(lab, untypeset, keyed):
    certificate, run = lab.approve(lab.submitted()), fresh(lab.submitted())
    api = lab.api(lab.manager)

    def post(path, password="wrong", **body):
        headers = {"Idempotency-Key": str(uuid.uuid4())} if keyed else {}
        return api.post(f"/api/v1/{path}/", {**body, "password": password}, headers=headers)

    one = {"evaluation": run.evaluation_id}
    assert post(f"runs/{run.pk}/approve", **one).status_code == 400
    assert post("runs/approve", runs=[{"run": run.pk, **one}]).status_code == 400
    assert post(f"certificates/{certificate.pk}/withdraw", reason="Wrong").status_code == 400
    change = {"current": "wrong", "new_0": "another long one", "new_1": "another long one"}
    assert "not your password" in lab.browser(lab.manager).post("/account/password/", change).text
    assert post(f"runs/{run.pk}/approve", **one).status_code == 429
    refused = post(f"runs/{run.pk}/approve", PASSWORD, **one)
    assert (refused.json()["code"], refused["Retry-After"]) == ("locked-out", "900")
    assert fresh(run).status == "submitted"


def test_whoever_manages_people_sees_and_lifts_it_but_not_their_own(lab):
    admin, path = lab.browser(lab.admin), f"/people/{lab.manager.pk}/"
    lock("manager")
    assert "Locked out" in admin.get("/people/").text
    assert "Lift the lock-out" in admin.get(path).text
    assert lab.browser(lab.manager).post(f"{path}unlock/").status_code == 403
    admin.post(f"{path}unlock/")
    assert lockout.until("manager") is None
    assert "The lock-out was lifted." in admin.get(f"{path}history/").text

    lock("manager")
    api, path = lab.api(lab.admin), f"/api/v1/account-security/{lab.manager.pk}/"
    assert api.get(path).json()["locked_until"]
    assert api.post(f"{path}unlock/").json()["locked_until"] is None
