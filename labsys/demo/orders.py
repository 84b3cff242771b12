"""The demo's orders, and a gauge that has come back year after year."""

from typing import Any

from calibrations.bench import services as runs
from calibrations.orders import returning, terms
from calibrations.orders import services as orders
from calibrations.orders.models import Order
from calibrations.procedures.models import Procedure
from calibrations.runs.models.readings import Stage
from calibrations.runs.models.runs import Run
from instruments.register.models import Instrument
from instruments.standards.models import StandardCalibration
from instruments.standards.services import save_calibration
from labsys.core.records import Edit
from labsys.demo.pressure import ROOM, dial
from labsys.demo.staff import Staff, days_ago

GAUGE = {"mode": "gauge", "element": "bourdon", "range": [0, 16], "accuracy_class": "1", "division": 0.2}
VALUES = {"uncertainty": 0.002, "k": 2}


def fill(staff: Staff) -> None:
    specification = {"range": [0, 20], "mpe": {"of_span": 0.0005}}
    standard = staff.standard(
        VALUES,
        kind="pressure-standard",
        name="Test gauge, 20 bar",
        serial_number="TG-20",
        unit="bar",
        specification=specification,
    )
    for number, age in enumerate((1200, 660), 1):
        dates = {"calibrated_on": days_ago(age), "valid_until": days_ago(age - 730)}
        earlier = {"issuer": "Example Metrology Institute", "number": f"EMI-TG-{number}", "values": VALUES, **dates}
        save_calibration(staff.technician, StandardCalibration(standard=standard), Edit(earlier))
    procedure = Procedure.objects.get(code="P-01")

    def gauge(customer: int, serial: str, due_in: int | None = None) -> Instrument:
        recall = {"agreed_interval_months": 12, "due_on": None if due_in is None else days_ago(-due_in)}
        details = {"name": "Steam gauge", "model": "SG 100", "serial_number": serial, "unit": "bar", **recall}
        return staff.instrument(customer, kind="pressure-gauge", specification=GAUGE, **details)

    def order(age: int, promised_in: int, *instruments: Instrument, **agreed: Any) -> Order:
        dates = {"received_on": days_ago(age), "promised_on": days_ago(-promised_in)}
        edit = Edit({**dates, "order_reference": f"PO-{3000 - age}", **agreed})
        arrivals = [orders.Arrival(each, "Clean, in its box") for each in instruments]
        return orders.receive(staff.technician, Order(customer=instruments[0].customer), edit, arrivals)

    def start(instrument: Instrument, age: int, *, adjusted: bool = False) -> Run:
        item, last = terms.waiting_item(instrument), returning.last_run(instrument)
        run = runs.blank_run(staff.technician, instrument, procedure, item=item, last=last)
        work = {"calibrated_on": days_ago(age), "inspection": Run.Inspection.PASSED, "adjusted": adjusted}
        note = "The span was set anew." if adjusted else ""
        changes = {**ROOM, **work, "adjustment_note": note, "standards.reference": [standard.pk]}
        return runs.start(staff.technician, run, Edit(changes))

    veteran = gauge(0, "SG-2001")
    for age, gain in ((1080, 0.002), (715, 0.006), (350, 0.014)):
        drifted = gain > 0.01
        visit = order(age + 3, 7 - age, veteran, may_adjust=drifted)
        run = start(veteran, age, adjusted=drifted)
        staff.measure(run, dial(gain, 0.04, 0.04))
        if drifted:
            staff.measure(run, dial(0.001, 0.04, 0.04), Stage.AS_LEFT)
        staff.certify(run)
        orders.hand_over(staff.technician, visit, None, days_ago(age - 2), "Example Couriers")

    finished = gauge(2, "SG-2002")
    order(6, 4, finished)
    run = start(finished, 2)
    staff.measure(run, dial(0.003, 0.04, 0.04))
    staff.certify(run)

    begun = gauge(1, "SG-2003")
    order(12, -2, begun, gauge(1, "SG-2004"), may_adjust=True)
    start(begun, 1)
    order(1, 6, gauge(2, "SG-2005", 5), gauge(2, "SG-2006", 5), language="both")
    gauge(1, "SG-2007", -20)
