"""Instruments and customers that were imported without all of their details."""

import datetime

import pytest

from calibrations.bench import services as runs
from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.register.models import Customer, Instrument
from labsys.core.errors import Invalid
from tests.support.lab import fresh

RANGE = {"range": [0, 10]}


def imported(lab, serial="1", kind="pressure-gauge", unit="bar", specification=RANGE):
    details = {"kind": kind, "unit": unit, "specification": specification, "serial_number": serial}
    return Instrument.objects.create(customer=lab.customers[0], name="Gauge", incomplete=True, **details)


def identity(instrument):
    return {"customer": instrument.customer_id, "name": instrument.name, "serial_number": instrument.serial_number}


def test_what_is_missing_is_named_everywhere(lab):
    gauge, page, api = imported(lab), lab.browser(lab.technician), lab.api(lab.erp)
    names = "Kind of pressure, Scale division, Sensing element"
    for address in ("/instruments/?incomplete=true", f"/instruments/{gauge.pk}/"):
        assert f"To be completed: {names}" in page.get(address).text
    assert f"It lacks: {names}." in page.get(f"/instruments/{gauge.pk}/runs/new/", follow=True).text
    (shown,) = api.get("/api/v1/instruments/?incomplete=true").json()["results"]
    assert list(shown["missing"]) == ["specification.mode", "specification.division", "specification.element"]
    assert names in api.post("/api/v1/runs/", {"instrument": gauge.pk}, format="json").text


def test_what_only_the_kind_asks_for_is_named_too(lab):
    micrometer = imported(lab, kind="micrometer", unit="mm", specification={**RANGE, "resolution": 0.01})
    assert micrometer.missing == {"specification.material": "Material"}


@pytest.mark.parametrize("kind", INSTRUMENT_KINDS.kinds)
def test_an_incomplete_instrument_of_any_kind_is_archived_and_redated(lab, kind):
    bare, page = imported(lab, kind=kind, unit="", specification={}), lab.browser(lab.technician)
    assert bare.summary.startswith("To be completed: Unit")
    assert f'name="{bare.pk}.unit"' in page.get("/instruments/complete/").text
    assert page.post(f"/instruments/{bare.pk}/edit/", {**identity(bare), "due_on": "2031-02-03"}).status_code == 302
    answer = lab.api(lab.erp).patch(f"/api/v1/instruments/{bare.pk}/", {"archived": True}, format="json")
    assert answer.status_code == 200
    now = fresh(bare)
    assert (now.archived, now.due_on, now.incomplete, now.specification) == (True, datetime.date(2031, 2, 3), True, {})


def test_a_customer_without_an_address_is_edited_but_none_loses_theirs(lab):
    bare, api, page = Customer.objects.create(name="Bare"), lab.api(lab.erp), lab.browser(lab.technician)
    assert page.post(f"/customers/{bare.pk}/edit/", {"name": "Renamed", "language": "en"}).status_code == 302
    assert api.patch(f"/api/v1/customers/{bare.pk}/", {"archived": True}, format="json").json()["name"] == "Renamed"
    text = page.get(f"/customers/{bare.pk}/").text
    assert "has no address" in text and "Reminders of due dates are off" in text
    assert "are off" not in page.get(f"/customers/{lab.customers[0].pk}/").text
    with pytest.raises(Invalid):
        lab.change(lab.customers[0], address="")


def test_one_form_completes_many(lab):
    first, second, third = (imported(lab, serial) for serial in "123")
    page = lab.browser(lab.technician)
    assert 'name="pressure-gauge.specification.mode"' in page.get("/instruments/complete/").text
    typed = {
        "instrument": [first.pk, second.pk, third.pk],
        "pressure-gauge.specification.mode": "gauge",
        "pressure-gauge.specification.element": "bourdon",
        f"{first.pk}.specification.division": "0,2",
        f"{second.pk}.specification.mode": "absolute",
    }
    refused = page.post("/instruments/complete/", {**typed, f"{second.pk}.specification.division": "-1"})
    assert refused.status_code == 400 and "Gauge (2): " in refused.text and fresh(first).incomplete
    assert page.post("/instruments/complete/", {**typed, f"{second.pk}.specification.division": "1"}).status_code == 302
    assert fresh(first).specification == {**RANGE, "mode": "gauge", "element": "bourdon", "division": 0.2}
    assert (fresh(second).incomplete, fresh(second).specification["mode"]) == (False, "absolute")
    assert fresh(third).summary == "To be completed: Scale division"
    assert runs.blank_run(lab.technician, fresh(first)).instrument == first


def test_the_form_does_not_overwrite_what_another_has_filled_in_meanwhile(lab):
    gauge = lab.change(imported(lab), **{"specification.division": 0.5})
    path = f"{gauge.pk}.specification.division"
    typed = {"instrument": gauge.pk, path: "0.2", f"seen:{path}": "null"}
    assert "meanwhile" in lab.browser(lab.technician).post("/instruments/complete/", typed).text
    assert fresh(gauge).specification["division"] == 0.5


def test_a_program_completes_all_or_none(lab):
    first, second, api = imported(lab, "1"), imported(lab, "2", unit=""), lab.api(lab.erp)
    rows = [{"id": each.pk, "specification": {"division": 0.2}} for each in (first, second)]
    refused = api.post("/api/v1/instruments/complete/", {"instruments": rows}, format="json")
    assert refused.status_code == 400 and "instruments.1.unit" in refused.text and fresh(first).incomplete
    rows[1]["unit"] = "kPa"
    done = api.post("/api/v1/instruments/complete/", {"instruments": rows}, format="json").json()["instruments"]
    assert [(each["incomplete"], each["missing"]) for each in done] == [(False, {})] * 2


@pytest.mark.parametrize("junk", [{"range": "wide"}, {"colour": "red"}, {"resolution": [1]}])
def test_an_incomplete_instrument_takes_no_junk(lab, junk):
    bare = imported(lab, kind="micrometer", unit="mm", specification={})
    answer = lab.api(lab.erp).patch(f"/api/v1/instruments/{bare.pk}/", {"specification": junk}, format="json")
    assert answer.status_code == 400 and fresh(bare).specification == {}


def test_a_wrong_kind_is_mended_in_the_browser(lab):
    wrong, page = imported(lab, kind="dial-indicator", unit=""), lab.browser(lab.technician)
    address = f"/instruments/{wrong.pk}/kind/?kind=budget"
    assert page.get(address).context["form"].initial["specification.range"] == [0, 10]
    typed = {"unit": "degC", "specification.range_0": "0", "specification.range_1": "200"}
    assert page.post(address, typed).status_code == 302
    now = fresh(wrong)
    assert (now.kind, now.unit, now.specification, now.incomplete) == ("budget", "degC", {"range": [0, 200]}, False)
    assert "Dial or digital indicator" in page.get(f"/instruments/{wrong.pk}/history/").text


def test_figures_in_a_unit_that_the_new_kind_lacks_are_dropped(lab):
    wrong = imported(lab, kind="dial-indicator", unit="mm")
    shown = lab.api(lab.erp).patch(f"/api/v1/instruments/{wrong.pk}/", {"kind": "pressure-gauge"}, format="json").json()
    assert (shown["kind"], shown["unit"], shown["specification"], shown["incomplete"]) == (
        "pressure-gauge",
        "",
        {},
        True,
    )


def test_the_kind_stays_once_there_is_a_run(lab):
    gauge = lab.run(measured=False).instrument
    answer = lab.api(lab.erp).patch(f"/api/v1/instruments/{gauge.pk}/", {"kind": "budget"}, format="json")
    assert answer.status_code == 400 and "once it has a run" in answer.text
    page = lab.browser(lab.technician).post(f"/instruments/{gauge.pk}/kind/?kind=budget", {"unit": "V"}, follow=True)
    assert "once it has a run" in page.text and fresh(gauge).kind == "pressure-gauge"
