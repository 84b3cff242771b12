"""An item follows all the work on its instrument, however that was started."""

import importlib

import pytest
from django.apps import apps

from calibrations.bench import findings, submission
from calibrations.bench import services as runs
from calibrations.orders import services as orders
from calibrations.orders.models import Order, OrderItem
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from certificates.amendments import services as amendments
from certificates.issued import withdrawal
from certificates.labels import printing
from labsys.core.db import freezing
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import Change
from labsys.core.records import Edit
from labsys.demo.staff import days_ago
from portal.services import invite
from tests.support import example
from tests.support.lab import fresh


@pytest.fixture
def gauge(lab):
    return lab.instrument(0, serial_number="A", **example.GAUGE)


def take_in(lab, instrument, **terms):
    edit = Edit({"order_reference": "PO-1", "received_on": days_ago(2), **terms})
    order = Order(customer=instrument.customer)
    return orders.receive(lab.technician, order, edit, [orders.Arrival(instrument, "Dusty")]).items.get()


def post_run(lab, instrument, **more):
    body = {
        "instrument": instrument.pk,
        "points": [{"values": values} for values in example.points()],
        "setup": {"conditions": example.CONDITIONS},
        "standards": {role: [standard.pk] for role, standard in lab.standards.items()},
        "inspection": "passed",
    }
    return lab.api(lab.technician).post("/api/v1/runs/", {**body, **more})


def started(lab, instrument, **more):
    answer = post_run(lab, instrument, **more)
    assert answer.status_code == 201, answer.text
    return Run.objects.get(pk=answer.json()["id"])


def certified(lab, instrument, **more):
    return lab.approve(lab.submit(started(lab, instrument, **more)))


def hand_over(lab, item):
    orders.hand_over(lab.technician, item.order, None, days_ago(0), "Courier")


def withdraw(lab, item, withdrawn=True):
    orders.save_item(lab.technician, item, Edit({"withdrawn": withdrawn}, reason="A mistake"))


def state(lab, item):
    """Its status and certificate, on which the API, the labels and the order's page must agree."""
    shown = lab.api(lab.erp).get(f"/api/v1/order-items/{item.pk}/").json()
    certificate = fresh(item).certificate
    assert shown["certificate"] == (certificate and certificate.pk)
    page = lab.browser(lab.technician).get(item.get_absolute_url()).text
    assert [each for each in item.instrument.certificates.all() if f">{each.number}<" in page] == [certificate] * bool(
        certificate
    )
    if certificate:
        assert printing.certificates_of(item.order) == [certificate]
    else:
        with pytest.raises(Refusal, match="no valid certificate"):
            printing.certificates_of(item.order)
    return shown["status"], certificate


def found(run, code):
    return [each.message for each in findings.of_records(Snapshot(fresh(run)), None) if each.code == code]


def test_a_repeat_joins_the_order_and_replaces_the_failed_certificate_everywhere(lab, gauge):
    item = take_in(lab, gauge, decision_rule={"kind": "guard-band"})
    run = started(lab, gauge)
    for column in list(example.points()[-1])[1:]:
        lab.type(run, "100", column, "97")
    failed = lab.approve(lab.submit(run))
    assert (failed.decision, state(lab, item)) == ("fail", ("calibrated", failed))
    assert "Calibrate again" in lab.browser(lab.technician).get(item.get_absolute_url()).text

    assert "not consented" in post_run(lab, gauge, adjusted=True).text
    repeat = started(lab, gauge)
    assert (repeat.item, repeat.order_reference, repeat.received_on) == (item, "PO-1", days_ago(2))
    assert (state(lab, item), fresh(item.order).status) == (("in-progress", None), "in-progress")
    with pytest.raises(Refusal, match="neither approved nor cancelled"):
        hand_over(lab, item)
    passed = lab.approve(lab.submit(repeat))
    assert (passed.decision, state(lab, item)) == ("pass", ("calibrated", passed))

    hand_over(lab, item)
    note = lab.browser(lab.technician).get(f"/orders/{item.order_id}/handover-note/").text
    assert (passed.number in note, failed.number in note) == (True, False)
    customer = invite(lab.manager, gauge.customer, Edit({"username": "buyer", "name": "Demo buyer"})).user
    assert (
        lab.api(customer).get(f"/api/v1/portal/orders/{item.order_id}/").json()["items"][0]["certificate"] == passed.pk
    )
    items = lab.browser(customer).get(f"/portal/orders/{item.order_id}/").text.partition("All certificates")[0]
    assert (passed.number in items, failed.number in items) == (True, False)
    assert started(lab, gauge).item is None


def test_the_instruments_page_and_a_caller_that_names_no_item_join_too(lab, gauge):
    item = take_in(lab, gauge)
    certified(lab, gauge)
    page = lab.browser(lab.technician).get(f"/instruments/{gauge.pk}/runs/new/")
    assert page.context["run"].item == item
    assert runs.start(lab.technician, runs.blank_run(lab.technician, gauge), Edit({})).item == item
    assert started(lab, gauge, item=item.pk).item == item


def test_a_run_without_the_terms_shows_each_difference_and_needs_no_reason(lab, gauge):
    item = take_in(lab, gauge, decision_rule={"kind": "simple"})
    run = started(lab, gauge, item=None, received_on=days_ago(2))
    assert run.item == item
    reference, rule = found(run, "order-differs")
    assert reference == f"Customer's order number: this run has “–”, where order {item.order_id} has “PO-1”."
    assert "Simple acceptance" in rule.partition("where order")[2]
    assert lab.approve(lab.submit(run)).evaluation.worksheet["decision_rule"] == {"kind": "non-binary"}


def test_a_rule_that_spells_out_its_defaults_is_no_difference(lab, gauge):
    take_in(lab, gauge)
    assert found(started(lab, gauge, decision_rule={"kind": "non-binary", "factor": 1}), "order-differs") == []


def test_intake_takes_up_a_run_under_way_and_a_mistaken_one_lets_it_go(lab, gauge):
    run = started(lab, gauge, inspection_note="Scratched")
    item = take_in(lab, gauge, decision_rule=None)
    run = fresh(run)
    assert (run.item, run.order_reference, run.received_on, run.inspection_note) == (
        item,
        "PO-1",
        days_ago(2),
        "Scratched",
    )
    assert run.decision_rule == {"kind": "non-binary"}
    assert ["No statement of conformity" in each for each in found(run, "order-differs")] == [True]
    with pytest.raises(Invalid, match="not consented"):
        runs.update(lab.technician, run, Edit({"adjusted": True}))
    with pytest.raises(Refusal, match="neither approved nor cancelled"):
        hand_over(lab, item)

    withdraw(lab, item)
    run = fresh(run)
    assert (run.item, run.order_reference, run.received_on, run.inspection_note) == (None, "", None, "Scratched")
    withdraw(lab, item, False)
    assert fresh(run).item == item


def test_an_adjustment_before_intake_waits_for_consent(lab):
    run = lab.run(changes={"adjusted": True, "adjustment_note": "Pointer reset"})
    lab.measure(run, lambda row, column: row.values["nominal"], "as-left")
    run = lab.submit(run)
    item = take_in(lab, run.instrument)
    assert fresh(run).order_reference == run.order_reference
    with pytest.raises(Refusal) as refused:
        lab.approve(run)
    assert [each.path for each in refused.value.problems] == ["findings.consent-missing"]
    orders.save_order(lab.technician, item.order, Edit({"may_adjust": True}))
    certificate = lab.approve(run)
    assert state(lab, item) == ("calibrated", certificate)


def test_a_run_that_waits_for_consent_can_still_be_edited(lab):
    run = lab.run(changes={"adjusted": True})
    take_in(lab, run.instrument)
    assert runs.update(lab.technician, run, Edit({"remarks": "Kept"})).remarks == "Kept"


@pytest.mark.parametrize(
    ("noted", "stands"), [({}, True), ({"inspection": "unfit"}, False), ({"adjusted": True}, False)]
)
def test_a_cancelled_repeat_leaves_the_certificate_unless_the_instrument_is_no_longer_so(lab, gauge, noted, stands):
    item = take_in(lab, gauge, may_adjust=True)
    first = certified(lab, gauge)
    runs.cancel(lab.technician, started(lab, gauge, **noted), "Called off")
    assert state(lab, item) == (("calibrated", first) if stands else ("not-calibrated", None))


def test_withdrawals_and_amendments_leave_the_latest_work_that_stands(lab, gauge):
    item = take_in(lab, gauge)
    first, second = certified(lab, gauge), certified(lab, gauge)
    amending = amendments.start(lab.manager, first, "A slip").run
    assert state(lab, item) == ("in-progress", second)
    amended = lab.approve(submission.submit(lab.technician, amending, {}))
    assert state(lab, item) == ("calibrated", second)
    withdrawal.withdraw_confirmed(lab.manager, second, "Wrong standard")
    assert state(lab, item) == ("calibrated", amended)
    withdrawal.withdraw_confirmed(lab.manager, amended, "Wrong standard")
    assert state(lab, item) == ("not-calibrated", None)
    with pytest.raises(Invalid, match="not cancelled"):
        withdraw(lab, item)
    hand_over(lab, item)
    note = lab.browser(lab.technician).get(f"/orders/{item.order_id}/handover-note/").text
    assert "Its certificate is withdrawn." in note
    assert not any(each.number in note for each in (first, second, amended))


def test_an_amendment_stays_with_its_work_when_the_instrument_comes_back(lab, gauge):
    loose = certified(lab, gauge, received_on=days_ago(0))
    earlier = take_in(lab, gauge)
    on_order = certified(lab, gauge)
    hand_over(lab, earlier)
    amending = [amendments.start(lab.manager, each, "A slip").run for each in (loose, on_order)]
    later = take_in(lab, gauge, order_reference="PO-2")
    assert [fresh(each).item for each in amending] == [None, earlier]
    assert state(lab, later) == ("not-started", None)
    assert "has been handed over" in post_run(lab, gauge, item=earlier.pk).text
    hand_over(lab, later)


def test_work_for_a_new_owner_is_not_the_former_owners_but_holds_up_the_handover(lab, gauge):
    item = take_in(lab, gauge)
    first = certified(lab, gauge)
    lab.change(gauge, customer=lab.customers[1])
    assert "changed hands" in post_run(lab, gauge, item=item.pk).text
    run = started(lab, gauge)
    assert (run.item, run.order_reference, state(lab, item)) == (None, "", ("calibrated", first))
    with pytest.raises(Refusal, match="neither approved nor cancelled"):
        hand_over(lab, item)


def test_earlier_work_can_still_be_entered_and_is_not_the_latest(lab, gauge):
    item = take_in(lab, gauge)
    latest = certified(lab, gauge)
    certified(lab, gauge, calibrated_on=days_ago(5), site="Hall 2")
    assert state(lab, item) == ("calibrated", latest)


def test_the_upgrade_links_the_runs_that_were_left_off(lab, gauge):
    before = certified(lab, gauge, received_on=days_ago(0)).run
    early = started(lab, gauge, received_on=days_ago(0))
    earlier = take_in(lab, gauge)
    lab.approve(lab.submit(early))
    repeat = certified(lab, gauge)
    hand_over(lab, earlier)
    between = certified(lab, gauge, received_on=days_ago(0)).run
    later = take_in(lab, gauge)
    draft, amending = started(lab, gauge), amendments.start(lab.manager, repeat, "A slip").run
    with freezing.lifted():
        Run.objects.update(item=None)
        importlib.import_module("calibrations.migrations.0005_link_runs_to_orders").link_runs(apps, None)
    linked = [fresh(each).item for each in (before, early, repeat.run, amending, between, draft)]
    assert linked == [None, earlier, earlier, earlier, None, later]
    assert OrderItem.objects.get(pk=earlier.pk).certificate == repeat
    assert "upgrade" in fresh(draft).history.first().history_change_reason


def test_a_certificate_that_was_readdressed_no_longer_stands_on_the_order(lab, gauge):
    item = take_in(lab, gauge)
    _earlier, first = certified(lab, gauge), certified(lab, gauge)
    amending = amendments.start(lab.manager, first, "A mix-up").run
    lab.certify(amendments.readdress(lab.manager, amending, lab.customers[1], "They ordered it"))
    assert state(lab, item) == ("calibrated", None)
    hand_over(lab, item)
    note = lab.browser(lab.technician).get(f"/orders/{item.order_id}/handover-note/").text
    assert "Its certificate is superseded." in note
    assert first.number not in note and "Not calibrated" not in note


def test_the_feed_tells_of_an_item_whose_certificate_falls(lab, gauge):
    item = take_in(lab, gauge)
    first, second = certified(lab, gauge), certified(lab, gauge)
    amending = amendments.start(lab.manager, first, "A mix-up").run
    told = Change.objects.filter(type="order_item.updated", record=item.pk)
    before = told.count()
    withdrawal.withdraw_confirmed(lab.manager, second, "Wrong standard")
    assert told.count() == before + 1
    amending = amendments.readdress(lab.manager, amending, lab.customers[1], "They ordered it")
    assert told.count() == before + 2
    lab.certify(amending)
    assert told.count() == before + 3


@pytest.mark.parametrize("on_an_order", [False, True])
def test_a_sale_during_the_work_is_noticed_with_or_without_an_order(lab, gauge, on_an_order):
    if on_an_order:
        take_in(lab, gauge)
    run = started(lab, gauge, order_reference="PO-1", received_on=days_ago(2))
    assert found(run, "customer-changed") == []
    lab.change(gauge, customer=lab.customers[1])
    (finding,) = findings.of_records(Snapshot(fresh(run)), None)
    assert (finding.code, finding.lacks_reason) == ("customer-changed", on_an_order)
    assert all(each.name in finding.message for each in lab.customers[:2])
