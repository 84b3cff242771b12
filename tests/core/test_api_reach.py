"""The laboratory, its people and the side-work of runs over the API, and how far a scoped token reaches."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from rest_framework.test import APIClient

from calibrations.procedures.models import Distribution
from labsys.core.accounts import tokens
from labsys.demo import piston
from tests.support.lab import fresh, work

API = "/api/v1"


def scoped(user, *scopes):
    return APIClient(headers={"Authorization": f"Bearer {tokens.create(user, user, 'narrow', scopes)}"})


def picture():
    Image.new("RGB", (4, 2)).save(drawn := io.BytesIO(), "JPEG")
    return {"file": SimpleUploadedFile("mark.jpg", drawn.getvalue())}


def test_the_profile_changes_under_its_tag_and_takes_pictures(lab):
    api, url = lab.api(lab.manager), f"{API}/laboratory/"
    tag = {"If-Match": api.get(url)["ETag"]}
    assert api.patch(url, {"phone": "555"}, headers=tag).json()["phone"] == "555"
    assert api.patch(url, {"phone": "556"}, headers=tag).status_code == 412
    assert api.patch(url, {"number_pattern": "{number}"}).json()["errors"][0]["path"] == "number_pattern"
    assert api.post(f"{url}stamp/", picture(), format="multipart").status_code == 204
    assert "stamp" in api.get(url).json()["pictures"]
    assert Image.open(io.BytesIO(api.get(f"{url}stamp/").content)).size == (4, 2)
    assert (api.delete(f"{url}stamp/").status_code, api.get(f"{url}stamp/").status_code) == (204, 404)


def test_a_new_person_gets_a_password_link_and_an_authorisation(lab, client):
    api = lab.api(lab.manager)
    made = api.post(f"{API}/users/", {"username": "new", "name": "New Person", "roles": ["technician"]})
    assert api.get(made["Location"]).json() == made.json()
    assert client.get(api.post(f"{made['Location']}password-link/").json()["password_link"]).status_code == 200
    before, url = fresh(lab.gauges).authorised, f"{API}/procedures/{lab.gauges.pk}/authorise/"
    person = made.json()["id"]
    assert api.post(url, {"user": person, "authorised": True}).json()["authorised"] == sorted([*before, person])
    assert api.post(url, {"user": person, "authorised": False}).json()["authorised"] == sorted(before)
    assert api.patch(made["Location"], {"roles": ["administrator"]}).status_code == 403


def test_ones_own_account_takes_details_but_no_roles(lab):
    changes = {"position": "Senior", "roles": ["manager"], "name": "Other"}
    shown = lab.api(lab.technician).patch(f"{API}/account/", changes).json()
    assert (shown["position"], shown["roles"], shown["name"]) == ("Senior", ["technician"], lab.technician.name)


def test_a_reading_token_changes_nothing_of_its_own_user(lab):
    wide, api = lab.api(lab.technician), scoped(lab.technician, "read")
    copy = Distribution.objects.get(recipient=lab.technician)
    answers = [
        api.patch(f"{API}/account/", {"email": "other@example.org"}),
        api.patch(f"{API}/users/{lab.technician.pk}/", {"email": "other@example.org"}),
        api.post(f"{API}/account/signature/", picture(), format="multipart"),
        api.post(f"{API}/procedure-distributions/{copy.pk}/acknowledge/"),
        api.post(f"{API}/tokens/{wide.get(f'{API}/tokens/current/').json()['id']}/revoke/"),
    ]
    assert [answer.status_code for answer in answers] == [403] * 5
    assert api.post(f"{API}/tokens/{api.get(f'{API}/tokens/current/').json()['id']}/revoke/").status_code == 200


def test_a_token_for_people_opens_no_account_that_may_do_more(lab):
    api, auditor = scoped(lab.manager, "people"), lab.person("visitor", "auditor")
    technician = f"{API}/users/{lab.technician.pk}/"
    answers = [
        api.post(f"{API}/users/{lab.manager.pk}/password-link/"),
        api.patch(f"{API}/account/", {"email": "other@example.org"}),
        api.patch(technician, {"email": "other@example.org"}),
        api.patch(f"{API}/users/{auditor.pk}/", {"roles": ["manager"]}),
        api.post(f"{API}/users/", {"username": "new", "name": "New", "roles": ["manager"]}),
        api.post(f"{API}/tokens/", {"name": "wide", "user": lab.erp.pk}),
        api.post(f"{API}/tokens/", {"name": "wide", "user": lab.erp.pk, "scopes": ["measure"]}),
    ]
    assert [answer.status_code for answer in answers] == [403] * 7
    assert api.post(f"{API}/users/{auditor.pk}/password-link/").status_code == 200
    assert api.patch(technician, {"is_active": False, "roles": ["technician"]}).status_code == 200
    assert api.patch(technician, {"is_active": True}).status_code == 403


def test_a_narrower_token_is_not_given_a_wider_ones_stored_answer(lab):
    request = {"path": f"{API}/tokens/", "data": {"name": "next"}, "headers": {"Idempotency-Key": "rotate"}}
    first = lab.api(lab.erp).post(**request)
    assert scoped(lab.erp, "read").post(**request).status_code == 422
    assert lab.api(lab.erp).post(**request)["Location"] == first["Location"]


def test_a_run_tells_its_fields_and_its_history(lab):
    run, api = lab.run(), lab.api(lab.erp)
    lab.type(run, "20", "indication_1", "20.5")
    fields = api.get(f"{API}/runs/{run.pk}/fields/").json()
    assert "indication_1" in [column["key"] for column in fields["groups"][0]["columns"]]
    assert "conditions.temperature" in [field["path"] for field in fields["setup"]]
    assert [role["name"] for role in fields["roles"]][:1] == ["reference"]
    last = api.get(f"{API}/runs/{run.pk}/history/").json()[-1]
    assert (last["user"], last["changes"][0]["new"]) == (lab.technician.pk, "20.5")
    gauge = next(each for each in api.get(f"{API}/kinds/").json()["instruments"] if each["name"] == "pressure-gauge")
    assert "range" in [field["path"] for field in gauge["specification"] if field["required"]]


def test_a_runs_cmc_may_be_a_plain_number(lab):
    api, url = lab.api(lab.erp), f"{API}/runs/{lab.run(changes={'cmc': 0.5}).pk}/"
    assert (api.get(url).json()["cmc"], api.patch(url, {"cmc": 0.25}).json()["cmc"]) == (0.5, 0.25)


@pytest.mark.parametrize("state", ["run", "submitted"])
def test_one_point_of_a_run_is_simulated(lab, state):
    api = lab.api(lab.erp)
    queued = api.post(f"{API}/runs/{getattr(lab, state)().pk}/simulate/", {"index": 1, "trials": 10_000})
    work()
    points = api.get(queued["Location"]).json()["result"]["points"]
    assert [index for index, point in enumerate(points) if point["monte_carlo"]] == [1]


def test_search_finds_a_serial_number_exactly(lab):
    instrument = lab.run().instrument
    found = lab.api(lab.erp).get(f"{API}/search/", {"search": instrument.serial_number}).json()
    assert found["exact"]["url"].endswith(f"/instruments/{instrument.pk}/")
    assert found["results"] == [found["exact"]]


def test_a_receipt_lists_what_came_and_a_handover_note_what_went(lab):
    api, instrument = lab.api(lab.erp), lab.run().instrument
    lab.api(lab.erp).post(f"{API}/runs/{instrument.runs.get().pk}/cancel/", {"reason": "Not wanted."})
    order = api.post(f"{API}/orders/", {"customer": instrument.customer_id, "items": [{"instrument": instrument.pk}]})
    url = order["Location"]
    assert [item["name"] for item in api.get(f"{url}receipt/").json()["items"]] == [str(instrument)]
    assert api.get(f"{url}handover-note/").json()["items"] == []
    api.post(f"{url}hand-over/", {"handed_over_to": "A courier"})
    note = api.get(f"{url}handover-note/").json()
    assert (note["items"][0]["handed_over_to"], note["sheets"][0]["title"][:13]) == ("A courier", "Handover note")


def test_the_humidity_calculator_gives_a_dew_point(lab):
    air = {"temperature": 20, "source": "humidity", "value": 100, "barometric_pressure": 101.325}
    assert lab.api(lab.erp).post(f"{API}/calculators/humidity/", air).json()["dew_point"] == "20.00"


def test_the_piston_calculator_and_a_run_propose_the_same_load(lab):
    piston.fill(lab)
    api = lab.api(lab.erp)
    run = api.get(f"{API}/runs/").json()["results"][0]
    unit = api.get(f"{API}/instruments/{run['instrument']}/").json()["unit"]
    nominal = api.get(f"{API}/runs/{run['id']}/points/").json()[-1]["values"]["nominal"]
    proposed = api.get(f"{API}/runs/{run['id']}/load/", {"nominal": nominal}).json()
    room = {"temperature": 20, "humidity": 45, "air_pressure_hpa": 1000, "piston_temperature": 20.7}
    question = {"standard": proposed["standard"], "unit": unit, "conditions": {"gravity": 9.81, **room}}
    point = api.post(f"{API}/calculators/piston-gauge/", {**question, "wanted": float(nominal)}).json()["result"][
        "points"
    ][0]
    assert sorted(point["load"]) == sorted(proposed["weights"]) != []
