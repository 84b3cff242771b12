"""Whoever changed anything that can alter a result or a verdict took part."""

import pytest

from calibrations.bench import services as runs
from calibrations.bench import submission
from calibrations.calculators.budget.example import thermometer
from calibrations.orders import services as orders
from calibrations.orders.models import Order
from calibrations.runs.models.runs import Run
from certificates.amendments import services as amendments
from certificates.approval.four_eyes import took_part
from instruments.standards import upkeep
from instruments.standards.models import StandardCalibration
from labsys.core import records
from labsys.core.errors import Forbidden
from labsys.core.records import Edit
from labsys.demo import budget
from labsys.demo import traceability as demo
from labsys.demo.pressure import ROOM, dial
from labsys.demo.staff import days_ago
from tests.support.lab import fresh
from traceability.chain.services import take_over
from traceability.impact import services as impact


def edit(who, record, **changes):
    return records.save(who, fresh(record), Edit(changes))


def thermometer_with_a_value_typed_once(lab):
    defaults = thermometer()
    defaults["inputs"]["dtime"]["source"] = "run"
    procedure = lab.procedure("T-01", "Thermometers", "budget", defaults)
    details = {"name": "Reference", "serial_number": "RT-1", "unit": "degC", "specification": {"range": [-40, 200]}}
    reference = lab.standard({"uncertainty": 0.02, "k": 2}, kind="general-standard", **details)
    probe = {"range": [-20, 120], "resolution": 0.01, "mpe": 0.2}
    item = lab.instrument(0, kind="budget", name="Probe", serial_number="DT-1", unit="degC", specification=probe)
    given = {"setup.conditions.temperature": [22, 23], "standards.reference": [reference.pk], TYPED_ONCE: -0.3}
    run = lab.start(item, given, procedure=procedure)
    lab.measure(run, budget.reading)
    return run


TYPED_ONCE = "setup.values.dtime"


def test_a_manager_who_turns_a_fail_into_a_pass_cannot_approve_it_and_the_next_one_sees_how(lab):
    run = lab.submit(thermometer_with_a_value_typed_once(lab))
    assert run.evaluation.result["summary"]["decision"] == "fail"
    submission.send_back(lab.manager, run, "Look at the bath.")
    assert not took_part(lab.manager, fresh(run))

    run = lab.submit(runs.update(lab.manager, run, Edit({TYPED_ONCE: 0}, reason="It was steady.")))
    assert run.evaluation.result["summary"]["decision"] == "pass"
    with pytest.raises(Forbidden, match="Another manager"):
        lab.approve(run)

    deputy = lab.person("deputy", "manager")
    page = lab.browser(deputy).get(f"/approvals/{run.pk}/")
    shown = page.context["resubmitted"]
    assert (shown.verdicts, "The verdict has changed" in page.text) == (("fail", "pass"), True)
    assert ("Verdict", "Fail", "Pass") in [(each.what, each.before, each.after) for each in shown.changes]
    (entry,) = [each for each in shown.entries if each.reason == "It was steady."]
    assert (entry.who, [change.new for change in entry.changes]) == (lab.manager, ["0\u00a0K"])
    assert not lab.approve(run, deputy).self_approved


@pytest.mark.parametrize(
    ("changes", "counts"),
    [
        ({"decision_rule": {"kind": "simple"}}, True),
        ({"decision_rule": None}, True),
        ({"cmc": 0.5}, True),
        ({"adjusted": True}, True),
        ({"standards.barometer": []}, True),
        ({"setup.method.report": "mean"}, True),
        ({"setup.conditions.humidity": 51}, True),
        ({"calibrated_on": days_ago(200), "received_on": days_ago(201)}, True),
        ({"calibrated_on": days_ago(2)}, False),
        ({"order_reference": "PO-7", "remarks": "Thank you."}, False),
    ],
)
def test_a_change_of_the_run_counts_if_it_reaches_the_worksheet_even_once_undone(lab, changes, counts):
    run = lab.run()
    before = {name: getattr(run, name) for name in {path.partition(".")[0] for path in changes}}
    edit(lab.technician, edit(lab.manager, run, **changes), **before)
    assert took_part(lab.manager, fresh(run)) is counts


@pytest.mark.parametrize(
    ("record", "changes", "counts"),
    [
        (lambda run, standard: run.instrument, {"specification.accuracy_class": "4"}, True),
        (lambda run, standard: run.instrument, {"serial_number": "Other", "notes": "Keep dry."}, False),
        (lambda run, standard: standard, {"specification.drift": 0.0001}, True),
        (lambda run, standard: standard, {"name": "Renamed"}, False),
        (lambda run, standard: standard.calibrations.get(), {"values.uncertainty": 0.00001}, True),
        (lambda run, standard: standard.calibrations.get(), {"issuer": "Another institute"}, False),
    ],
)
def test_so_does_a_change_of_its_instrument_or_a_standard_during_the_work(lab, record, changes, counts):
    run = lab.run()
    edit(lab.manager, record(run, lab.standards["reference"]), **changes)
    assert took_part(lab.manager, fresh(run)) is counts
    assert not took_part(lab.manager, lab.run())


@pytest.mark.parametrize(("days", "counts"), [(3, True), (0, False)])
def test_a_new_calibration_counts_if_the_run_now_uses_it(lab, days, counts):
    run, standard = lab.run(), lab.standards["reference"]
    certificate = {"issuer": "Example", "number": "2", "calibrated_on": days_ago(days), "valid_until": days_ago(-300)}
    values = {"uncertainty": 0.00001, "k": 2}
    records.save(lab.manager, StandardCalibration(standard=standard), Edit({**certificate, "values": values}))
    assert took_part(lab.manager, fresh(run)) is counts


def test_widening_a_limit_before_starting_the_amendment_counts_but_adopting_an_analysis_does_not(lab):
    certificate = lab.approve(lab.submitted())
    calibration = lab.standards["reference"].calibrations.get()
    upkeep.correct(lab.manager, calibration, {"uncertainty": 0.0002}, (days_ago(9), days_ago(0)), "It drifted.")
    deputy = lab.person("deputy", "manager")
    edit(deputy, certificate.instrument, **{"specification.accuracy_class": "4"})
    run = fresh(amendments.start(lab.manager, certificate, "The class was wrong.").run)
    assert (took_part(lab.manager, run), took_part(deputy, run)) == (False, True)


def test_starting_a_run_on_the_terms_that_it_takes_over_does_not_count(lab):
    instrument = lab.approve(lab.submitted()).instrument
    terms = Edit({"decision_rule": {"kind": "guard-band"}})
    order = orders.receive(lab.technician, Order(customer=instrument.customer), terms, [orders.Arrival(instrument)])
    api = lab.api(lab.manager)
    for chosen, counts in (({}, False), ({"decision_rule": {"kind": "simple"}}, True)):
        run = Run.objects.get(pk=api.post("/api/v1/runs/", {"instrument": instrument.pk, **chosen}).json()["id"])
        assert (run.item.order, run.standards["reference"]) == (order, [lab.standards["reference"].pk])
        assert took_part(lab.manager, run) is counts


def test_taking_over_our_own_certificate_counts_only_with_figures_of_ones_own(lab):
    chain, deputy = demo.chain(lab), lab.person("deputy", "manager")
    lab.certify(amendments.start(lab.manager, chain.own, "Wrong address.").run)
    second = fresh(chain.own).replaced_by
    run = amendments.start(lab.manager, chain.gauge, "Its standard's certificate was amended.").run
    calibration = take_over(lab.manager, chain.working, second, days_ago(-40))
    assert not took_part(lab.manager, fresh(run))
    edit(lab.technician, calibration, void=True)
    take_over(deputy, chain.working, second, days_ago(-40), {"uncertainty": 0.001, "k": 2})
    assert took_part(deputy, fresh(run))


@pytest.mark.parametrize("issued", [False, True])
def test_adopting_an_analysis_counts_if_it_turns_a_fail_into_a_pass(lab, issued):
    chain = demo.chain(lab)
    changes = {**ROOM, "standards.reference": [chain.reference.pk], "decision_rule": {"kind": "simple"}}
    run = lab.start(demo.gauge(lab, 0, "PG-9"), {**changes, "received_on": days_ago(20), "calibrated_on": days_ago(20)})
    lab.measure(run, dial(0.02, 0, 0.02))
    run = lab.submit(run)
    assert run.evaluation.result["summary"]["decision"] == "fail"
    if issued:
        run = amendments.start(lab.manager, lab.approve(run), "Our reference was out.").run
    else:
        submission.send_back(lab.manager, run, "Our reference was out.")
    impact.adopt(lab.manager, demo.analysed(lab, chain.reference, {"errors": demo.errors(-0.2)}))
    run = lab.submit(fresh(run))
    assert run.evaluation.result["summary"]["decision"] == "pass"
    with pytest.raises(Forbidden, match="Another manager"):
        lab.approve(run)
    assert not lab.approve(run, lab.person("deputy", "manager")).self_approved
