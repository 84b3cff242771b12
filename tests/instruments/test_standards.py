import pytest

from instruments.equipment.kinds import STANDARD_KINDS
from instruments.standards import drift, upkeep
from labsys.core.errors import Invalid, Refusal
from labsys.demo import traceability as demo
from labsys.demo.staff import days_ago
from labsys.metrology import chain
from tests.support.lab import fresh
from traceability.chain.services import take_over


def history(lab, errors):
    standard = lab.standards["reference"]
    lab.change(standard.calibrations.get(), void=True)
    for days, at_top in errors.items():
        demo.calibrated(lab, standard, days, at_top)
    return fresh(standard)


def test_the_drift_is_the_largest_change_scaled_up_to_the_interval_but_never_down(lab):
    standard = history(lab, {1000: 0.001, 270: 0.004, 124: 0.002})
    found = drift.estimate(standard)
    assert [(step.change, float(step.scaled)) for step in found.steps] == [(0.003, 0.003), (-0.002, 0.005)]
    url = f"/api/v1/standards/{standard.pk}/drift/"
    assert lab.api(lab.manager).post(url, {"estimate": "0.003"}, format="json").status_code == 409
    assert lab.api(lab.manager).post(url, {"estimate": found.estimate}, format="json").json()["adopted"]
    assert fresh(standard).specification["drift"] == 0.005
    assert "Months since" in lab.browser(lab.technician).get(standard.get_absolute_url()).text


def test_one_calibration_gives_no_drift(lab):
    with pytest.raises(Refusal, match="no change"):
        upkeep.adopt_drift(lab.manager, history(lab, {100: 0.001}), "0")


def test_a_standard_is_warned_of_before_it_expires(lab):
    browser = lab.browser(lab.technician)
    assert "need attention" not in browser.get("/").text
    standard = history(lab, {340: 0.001})
    for url in ("/", "/standards/", standard.get_absolute_url()):
        assert "Expires soon" in browser.get(url).text
    found = lab.api(lab.erp).get(f"/api/v1/standards/?expires_before={days_ago(-30)}").json()["results"]
    assert [(each["id"], each["valid_until"]) for each in found] == [(standard.pk, str(days_ago(-25)))]


def test_quarantine_takes_a_reason_and_only_a_manager_ends_it(lab):
    standard = lab.standards["reference"]
    url, technician = f"/api/v1/standards/{standard.pk}/", lab.api(lab.technician)
    assert technician.patch(url, {"status": "quarantined"}, format="json").status_code == 400
    browser = lab.browser(lab.technician)
    assert "Dropped." in browser.post(f"/standards/{standard.pk}/quarantine/", {"reason": "Dropped."}, follow=True).text
    assert technician.patch(url, {"status": "retired", "reason": "Fine."}, format="json").status_code == 403
    released = lab.api(lab.manager).post(f"{url}release/", {"reason": "Checked."}, format="json")
    assert released.json()["status"] == "in-service"


def test_our_own_certificate_becomes_a_link_of_the_chain(lab):
    certificate = lab.approve(lab.submitted())
    with pytest.raises(Invalid, match="not for an item"):
        take_over(lab.technician, lab.standards["reference"], certificate, days_ago(-365))
    details = {"name": "Gauge", "serial_number": "ag-1", "unit": "bar", "specification": {"range": [0, 1]}}
    standard = lab.standard({"uncertainty": 1, "k": 2}, kind="pressure-standard", **details)
    form = {"certificate": certificate.pk, "valid_until": days_ago(-365)}
    page = lab.browser(lab.technician).post(f"/standards/{standard.pk}/take-over/", form, follow=True)
    assert "Station barometer" in page.text
    # At 60 kPa it showed 60.0 rising and 60.8 falling.
    assert [0.604, 0.004] in fresh(standard).last_calibration().values["errors"]
    link = lab.api(lab.erp).get(f"/api/v1/standards/{standard.pk}/chain/").json()
    assert link["certificate"] == certificate.pk
    assert {each["standard"] for each in link["above"]} == {each.pk for each in lab.standards.values()}


def test_the_uncertainty_taken_over_covers_hysteresis_and_a_small_k():
    def point(value):
        return {"nominal": 10, "reported": {"indication": "10.0", "value": value, "U": "0.165", "k": "1.65"}}

    taken = chain.gauge_as_standard({"unit": "bar", "points": [point("0.10"), point("0.30")]}, "kPa")
    assert taken == {"uncertainty": 30, "k": 2, "errors": [[1000, 20]]}


def test_errors_found_for_all_channels_replace_each_channels_own():
    kind, old = STANDARD_KINDS["thermometer"], {"channel_errors": {"CH1": [[0, 1]], "CH2": [[0, 2]]}}
    assert kind.with_found(old, {"errors": [[0, 5]]}) == {"errors": [[0, 5]]}
    assert kind.with_found(old, {"channel_errors": {"ch2": [[0, 3]]}}) == {
        "channel_errors": {"CH1": [[0, 1]], "ch2": [[0, 3]]}
    }
    assert kind.unknown_pieces(old, {"channel_errors": {"CH 2": [[0, 3]]}}) == {"CH 2"}


def test_a_shift_on_a_blocks_certificate_moves_that_block_of_the_set():
    def taken(value):
        point = {"nominal": 50, "label": None, "reported": {"value": value, "U": "0.060", "k": "2.00"}}
        return kind.taken_from(
            "mm", {"procedure": "gauge-block", "unit": "um", "nominal_unit": "mm", "points": [point]}
        )

    kind = STANDARD_KINDS["gauge-block-set"]
    values = taken("0.120")
    kind.check_values("mm", {}, values)
    moved = kind.with_found(values, kind.shifted(values, values, taken("0.320")))
    assert moved == {"k": 2, "blocks": [{"nominal": 50, "deviation": 0.00032, "uncertainty": 0.00006}]}
