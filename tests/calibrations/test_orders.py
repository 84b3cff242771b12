import pytest

from calibrations.bench import findings
from calibrations.bench import services as runs
from calibrations.orders import returning
from calibrations.orders.models import Order
from calibrations.procedures import services as procedures
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys.core.errors import Invalid
from labsys.core.records import Edit
from labsys.demo.staff import days_ago
from tests.support import example
from tests.support.lab import fresh


def gauge(lab, serial, customer=0):
    return lab.instrument(customer, serial_number=serial, **example.GAUGE)


def ordered(lab, *instruments, **terms):
    items = [{"instrument": each.pk, "condition": "Dusty", "requested": "0 to 60"} for each in instruments]
    return lab.api(lab.erp).post("/api/v1/orders/", {"customer": lab.customers[0].pk, "items": items, **terms})


def test_the_status_follows_the_runs_up_to_handover(lab):
    api, first, second = lab.api(lab.erp), lab.approve(lab.submitted()).instrument, gauge(lab, "B")
    order = ordered(lab, first, second, received_on=days_ago(5), promised_on=days_ago(1)).json()
    url = f"/api/v1/orders/{order['id']}/"
    assert (order["status"], order["late"]) == ("received", True)
    assert [each["id"] for each in api.get("/api/v1/orders/?late=true&search=AG-1").json()["results"]] == [order["id"]]
    home = lab.browser(lab.technician).get("/").text
    assert all(words in home for words in ("Orders late", "Late<", "Items not started"))

    points = [{"values": values} for values in example.points()]
    body = {"instrument": first.pk, "points": points, "setup": {"conditions": example.CONDITIONS}}
    run = Run.objects.get(
        pk=api.post("/api/v1/runs/", {**body, "inspection": "passed", "technician": lab.technician.pk}).json()["id"]
    )
    assert api.get(url).json()["status"] == "in-progress"
    assert api.post(f"{url}hand-over/", {"handed_over_to": "Courier"}).json()["code"] == "unfinished-runs"
    certificate = lab.approve(lab.submit(run))
    assert api.get(url).json()["status"] == "in-progress"
    unfit = api.post("/api/v1/runs/", {"instrument": second.pk}).json()["id"]
    api.post(f"/api/v1/runs/{unfit}/cancel/", {"reason": "Broken"})
    order = api.get(url).json()
    assert (order["status"], order["late"]) == ("ready", False)
    assert [(i["status"], i["certificate"]) for i in order["items"]] == [
        ("calibrated", certificate.pk),
        ("not-calibrated", None),
    ]

    assert api.post(f"{url}hand-over/", {"handed_over_to": "A", "handed_over_on": days_ago(1)}).status_code == 400
    partly = api.post(f"{url}hand-over/", {"handed_over_to": "A", "items": [order["items"][0]["id"]]})
    assert partly.json()["status"] == "ready"
    note = lab.browser(lab.technician).get(f"/orders/{order['id']}/handover-note/").text
    assert certificate.number in note
    assert "Still with the laboratory" in note
    assert api.post(f"{url}hand-over/", {"handed_over_to": "B"}).json()["status"] == "handed-over"
    assert api.post("/api/v1/runs/", {"instrument": second.pk, "item": order["items"][1]["id"]}).status_code == 400
    assert "Handed over to" in lab.browser(lab.manager).get(f"/orders/{order['id']}/history/").text


def test_a_run_takes_over_the_terms_and_adjusts_only_with_consent(lab):
    api, instrument = lab.api(lab.erp), gauge(lab, "A")
    terms = {"received_on": str(days_ago(3)), "site": "Hall 2", "order_reference": "PO-9", "decision_rule": None}
    order = ordered(lab, instrument, **terms).json()
    run = api.post("/api/v1/runs/", {"instrument": instrument.pk}).json()
    assert {name: run[name] for name in terms} == terms
    assert (run["item"], run["inspection_note"]) == (order["items"][0]["id"], "Dusty")
    with pytest.raises(Invalid, match="not consented"):
        runs.update(lab.technician, Run.objects.get(), Edit({"adjusted": True}))
    assert not Run.objects.get().adjusted
    api.patch(f"/api/v1/orders/{order['id']}/", {"may_adjust": True})
    assert api.patch(f"/api/v1/runs/{run['id']}/", {"adjusted": True}).status_code == 200
    assert api.patch(f"/api/v1/orders/{order['id']}/", {"may_adjust": False}).status_code == 400


def test_a_faulty_order_is_refused_whole(lab):
    mine, theirs = gauge(lab, "A"), gauge(lab, "B", customer=1)
    for answer, words in [
        (ordered(lab, mine, theirs), "another customer"),
        (ordered(lab, mine, mine), "already"),
        (ordered(lab), "at least one"),
        (ordered(lab, mine, promised_on=days_ago(1)), "before the date of receipt"),
        (ordered(lab, mine, decision_rule={"kind": "lenient"}), "decision_rule"),
        (ordered(lab, mine, decision_rule={"kind": "guard-band", "width": 1}), "differ in their units"),
    ]:
        assert (answer.status_code, words in answer.text) == (400, True), answer.text
    assert not Order.objects.exists()


def test_withdrawing_every_item_cancels_the_order_and_frees_the_instrument(lab):
    api, instrument = lab.api(lab.erp), gauge(lab, "A")
    url = f"/api/v1/order-items/{ordered(lab, instrument).json()['items'][0]['id']}/"
    assert ordered(lab, instrument).status_code == 400
    assert api.patch(url, {"withdrawn": True}).status_code == 400
    api.patch(url, {"withdrawn": True, "reason": "Called off"})
    assert Order.objects.get().status == "cancelled"
    assert ordered(lab, instrument).status_code == 201
    assert api.patch(url, {"withdrawn": False, "reason": "After all"}).status_code == 400


def test_intake_takes_ticks_scans_and_pasted_columns_and_loses_nothing(lab):
    ticked = gauge(lab, "A")
    for serial, customer in (("B", 0), ("C", 0), ("twin", 0), ("twin", 0), ("X", 1)):
        gauge(lab, serial, customer)
    client, url = lab.browser(lab.technician), f"/orders/new/?customer={lab.customers[0].pk}"
    form = {"items": [ticked.pk], "condition": "Good", "received_on": days_ago(0), "language": "cs"}
    refused = client.post(url, {**form, "numbers": "B\nX\ntwin"}).text
    assert all(words in refused for words in ("no instrument “X”", "the number “twin”", "B\nX\ntwin"))
    page = client.post(url, {**form, "numbers": "a\r\n\r\n b \tCracked\t0 to 50\r\nC\nB"}, follow=True).text
    assert ">Czech<" in page
    order = Order.objects.get()
    assert order.decision_rule is None
    assert list(order.items.values_list("instrument__serial_number", "condition", "requested")) == [
        ("A", "Good", ""),
        ("B", "Cracked", "0 to 50"),
        ("C", "Good", ""),
    ]


def test_a_pasted_line_without_its_number_takes_in_no_instrument(lab):
    gauge(lab, "the only one, without an asset number")
    form = {"received_on": days_ago(0), "numbers": "the only one, without an asset number\n\tCracked"}
    page = lab.browser(lab.technician).post(f"/orders/new/?customer={lab.customers[0].pk}", form)
    assert (page.status_code, Order.objects.count()) == (400, 0)


def test_a_new_owner_does_not_inherit_the_decision_rule(lab):
    last = lab.approve(lab.submitted(changes={"decision_rule": {"kind": "simple"}})).run
    run = runs.blank_run(lab.technician, lab.change(last.instrument, customer=lab.customers[1]), last=last)
    assert (run.based_on, run.decision_rule) == (last, {"kind": "non-binary"})


def test_a_returning_instrument_keeps_its_plan_and_nothing_that_was_observed(lab):
    last = lab.submitted(changes={"decision_rule": {"kind": "simple"}, "setup.method.calibrated_range": [5, 100]})
    lab.approve(last)
    lab.change(lab.standards["barometer"], status="quarantined")
    revision = procedures.draft_revision(lab.manager, lab.gauges)
    procedures.save_revision(lab.manager, revision, Edit({"changes": "Gravity", "defaults.conditions.gravity": 9.81}))
    procedures.approve_revision(lab.manager, fresh(revision))

    def started(**body):
        answer = lab.api(lab.erp).post("/api/v1/runs/", {"instrument": last.instrument_id, **body})
        run = Run.objects.get(pk=answer.json()["id"])
        return run, [row.values for row in Snapshot(run).rows["as-found"]]

    run, rows = started()
    assert (run.based_on, run.revision, run.decision_rule) == (last, revision, {"kind": "simple"})
    assert run.standards == {"reference": [lab.standards["reference"].pk]}
    assert run.setup["method"]["calibrated_range"] == [5, 100]
    assert (run.setup["conditions"], run.inspection) == (fresh(revision).defaults["conditions"], "")
    assert rows == example.points(measured=False)
    assert started(setup={"method": {"calibrated_range": [0, 50]}})[1][-1] == {"nominal": "50"}
    run, rows = started(afresh=True)
    assert (run.based_on, run.standards, rows[0]) == (None, {}, {"nominal": "0"})
    lab.change(last.instrument, unit="bar")
    run, rows = started()
    assert ("calibrated_range" in run.setup["method"], rows[0]) == (False, {"nominal": "0"})


def test_what_the_procedure_has_revised_wins_over_the_last_run(lab):
    instrument = lab.approve(lab.submitted()).instrument
    revision = procedures.draft_revision(lab.manager, lab.gauges)
    revised = {"changes": "Both", "defaults.details.read": "both", "decision_rule": {"kind": "simple"}}
    procedures.approve_revision(lab.manager, procedures.save_revision(lab.manager, revision, Edit(revised)))
    run = runs.blank_run(lab.technician, instrument, last=returning.last_run(instrument))
    assert (run.setup["details"]["read"], run.decision_rule) == ("both", {"kind": "simple"})


def test_the_record_card_prints_the_reported_figures(lab):
    certificate = lab.approve(lab.submitted())
    page = lab.browser(lab.technician).get(certificate.instrument.get_absolute_url()).text
    largest = max(certificate.evaluation.result["points"], key=lambda point: abs(point["value"]))["reported"]
    assert f"0.80\u00a0kPa, U = {largest['U']}" in page
    assert page.count('<figure class="chart">') == 2


def test_a_run_warns_when_its_instrument_changes_hands_under_an_order(lab):
    api, instrument = lab.api(lab.erp), gauge(lab, "B")
    ordered(lab, instrument)
    run = Run.objects.get(pk=api.post("/api/v1/runs/", {"instrument": instrument.pk}).json()["id"])

    def warned():
        return "customer-changed" in {each.code for each in findings.of_records(Snapshot(fresh(run)), None)}

    assert not warned()
    lab.change(instrument, customer=lab.customers[1])
    assert warned()
