import pytest
from django.db import connection
from django.test import Client

from labsys.core.accounts import people
from labsys.core.models import Laboratory, SecondFactor
from tests.support.accounts import App, enrol, is_in, reasons, recovery_codes, sign_in
from tests.support.lab import fresh
from tests.support.processes import PASSWORD

pytestmark = pytest.mark.usefixtures("still_clock")

STEP = "/sign-in/code/"


@pytest.fixture
def device(lab):
    return enrol(lab.browser(lab.technician))


def enters(code):
    sign_in(client := Client(), "technician")
    client.post(STEP, {"code": code})
    return is_in(client)


def test_the_password_alone_opens_nothing_and_each_code_works_once(lab, device, client):
    app, codes = device
    assert "One-time code" in sign_in(client, "technician", next="/runs/").text
    for path in ("/runs/", "/api/v1/docs/", "/api/v1/schema/", f"/people/{lab.technician.pk}/tokens/new/"):
        assert client.get(path).status_code in (302, 401)
    code = app.code(1)
    assert client.post(STEP, {"code": f"{code[:3]} {code[3:]}"}).url == "/runs/"
    assert [enters(each) for each in (code, app.code(5), "č", codes[0].lower(), codes[0])] == [0, 0, 0, 1, 0]
    assert reasons(lab.technician)[:2] == ["A recovery code was used.", "Two-step sign-in was set up."]


def test_wrong_codes_lock_out_though_the_password_is_right_each_time(lab, device, client):
    sign_in(client, "technician")
    assert not any(enters("no") for _try in range(5))
    assert "Try again in 15 min" in client.post(STEP, {"code": device[1][0]}).text
    assert len(SecondFactor.objects.get().recovery_hashes) == 10


def test_a_password_link_does_not_skip_it(lab, device, client):
    new = {"password_0": "another long one", "password_1": "another long one"}
    assert client.post(people.password_path(lab.admin, lab.technician), new).url == STEP
    assert not is_in(client)
    client.post(STEP, {"code": device[0].code(1)})
    assert is_in(client)


def test_the_database_holds_neither_secret_nor_codes(device):
    with connection.cursor() as cursor:
        cursor.execute("SELECT secret, recovery_hashes FROM core_secondfactor")
        secret, hashes = cursor.fetchone()
    assert secret.startswith("gAAAA")
    assert not any(code in hashes or code.replace("-", "") in hashes for code in device[1])


def test_required_it_is_set_up_on_the_way_in_by_staff_only(lab, client):
    earlier = lab.browser(lab.technician)
    lab.change(Laboratory.current(), second_factor_required=True)
    assert "Set up two-step sign-in in your account" in earlier.get(f"/people/{lab.technician.pk}/tokens/new/").text
    app = App(sign_in(client, "technician").text)
    assert App(client.post(STEP, {"new_code": "1"}).text).key == app.key
    assert not is_in(client)
    codes = recovery_codes(client.post(STEP, {"new_code": app.code()}).text)
    assert (len(codes), is_in(client), is_in(earlier)) == (10, True, False)
    assert (
        "requires two-step" in client.post("/account/second-factor/off/", {"password": PASSWORD, "code": codes[0]}).text
    )
    sign_in(customer := Client(), lab.person("client", "customer").username)
    assert is_in(customer)


def test_its_owner_renews_moves_and_ends_it_with_both_factors(lab):
    me, path = lab.browser(lab.technician), "/account/second-factor/"
    _app, old = enrol(me)
    assert recovery_codes(me.post(f"{path}recovery-codes/", {"password": "wrong", "code": old[0]}).text) == []
    codes = recovery_codes(me.post(f"{path}recovery-codes/", {"password": PASSWORD, "code": old[0]}).text)
    new = App(me.get(path).text)
    assert me.post(path, {"new_code": new.code(), "password": PASSWORD, "code": old[1]}).status_code == 400
    assert me.post(path, {"new_code": new.code(), "password": PASSWORD, "code": codes[0]}).status_code == 200
    me.post(f"{path}off/", {"password": PASSWORD, "code": new.code(1)})
    assert (is_in(me), fresh(lab.technician).second_factor_since) == (True, None)


def test_an_administrator_resets_a_lost_device_which_ends_its_sessions(lab, client):
    enrol(lost := lab.browser(lab.technician))
    path, why = f"/people/{lab.technician.pk}/reset-second-factor/", {"reason": "Lost on a train"}
    assert lab.browser(lab.manager).post(path, why).status_code == 403
    lab.browser(lab.admin).post(path, why)
    assert not is_in(lost)
    assert "Two-step sign-in was reset: Lost on a train" in lab.browser(lab.manager).get("/audit-log/").text
    sign_in(client, "technician")
    enrol(client)
    answer = lab.api(lab.admin).post(f"/api/v1/account-security/{lab.technician.pk}/reset-second-factor/", why)
    assert answer.json()["second_factor_since"] is None
