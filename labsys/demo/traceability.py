"""A reference with years of history, a working standard calibrated with it, and what its last calibration found."""

from dataclasses import dataclass
from typing import Any

from calibrations.procedures.models import Procedure
from certificates.amendments import services as amendments
from certificates.issued.withdrawal import withdraw_confirmed
from certificates.register.models import Certificate
from instruments.register import services
from instruments.register.models import Customer, Instrument
from instruments.standards import upkeep
from instruments.standards.models import Standard, StandardCalibration
from instruments.standards.services import save_calibration, save_standard
from labsys.core.records import Edit
from labsys.demo.pressure import ROOM, dial
from labsys.demo.staff import Staff, days_ago
from traceability.chain.services import take_over
from traceability.impact import reevaluation
from traceability.impact import services as impact
from traceability.impact.models import ImpactAnalysis

# By days ago, the reference's error at the top of its range, in bar.
HISTORY = {1415: 0.001, 1050: 0.002, 685: 0.0025, 320: 0.004}
FOUND = 0.068


@dataclass
class Chain:
    reference: Standard
    working: Standard
    # The working standard's own certificate, and that of a gauge calibrated with it.
    own: Certificate
    gauge: Certificate


def errors(at_top: float) -> list[list[float]]:
    return [[place, round(at_top * place / 20, 5)] for place in (0, 10, 20)]


def calibrated(staff: Staff, standard: Standard, days: int, at_top: float) -> StandardCalibration:
    certificate = {
        "issuer": "Example Metrology Institute",
        "number": f"EMI-{days_ago(days):%Y-%m%d}",
        "calibrated_on": days_ago(days),
        "valid_until": days_ago(days - 365),
        "traceability": "Made up for the demo",
        "values": {"uncertainty": 0.002, "k": 2, "errors": errors(at_top)},
    }
    return save_calibration(staff.technician, StandardCalibration(standard=standard), Edit(certificate))


def certified(staff: Staff, gauge: Instrument, standard: Standard, days: int, gain: float) -> Certificate:
    dates = {"received_on": days_ago(days + 1), "calibrated_on": days_ago(days)}
    changes = {**ROOM, **dates, "standards.reference": [standard.pk], "decision_rule": {"kind": "simple"}}
    run = staff.start(gauge, changes, procedure=Procedure.objects.get(code="P-01"))
    staff.measure(run, dial(gain, 0, gauge.specification["division"] / 5))
    staff.certify(run)
    return run.certificates.get()


def gauge(staff: Staff, customer: int, serial: str, name: str = "Pressure gauge", **specification: Any) -> Instrument:
    usual = {"mode": "gauge", "element": "bourdon", "range": [0, 10], "accuracy_class": "1.6", "division": 0.1}
    details = {"name": name, "serial_number": serial, "unit": "bar", "specification": usual | specification}
    return staff.instrument(customer, kind="pressure-gauge", **details)


def chain(staff: Staff) -> Chain:
    def standard(name: str, serial: str, top: int) -> Standard:
        details = {"name": name, "serial_number": serial, "unit": "bar", "specification": {"range": [0, top]}}
        blank = Standard(kind="pressure-standard", maker="Example Instruments")
        return save_standard(staff.technician, blank, Edit(details))

    reference, working = standard("Reference calibrator", "RC-20", 20), standard("Test gauge", "TG-16", 16)
    for days, at_top in HISTORY.items():
        calibrated(staff, reference, days, at_top)
    owner = {"name": "Specimen Calibration Laboratory", "address": "1 Demonstration Way\n000 00 Exampleton"}
    item = gauge(staff, 0, "TG-16", "Test gauge", range=[0, 16], accuracy_class="0.6", division=0.05)
    ourselves = services.save_customer(staff.technician, Customer(), Edit(owner))
    item = services.save_instrument(staff.technician, item, Edit({"customer": ourselves}))
    own = certified(staff, item, reference, 200, 0.001)
    take_over(staff.technician, working, own, days_ago(-40))
    return Chain(reference, working, own, certified(staff, gauge(staff, 0, "PG-3001"), working, 90, 0.014))


def analysed(staff: Staff, reference: Standard, found: dict[str, Any]) -> ImpactAnalysis:
    reason = "Its recalibration found it out of tolerance."
    analysis = impact.start(staff.manager, reference, days_ago(320), days_ago(10), found, reason)
    # The demo is filled in one transaction, into which no worker can see.
    reevaluation.analyse(None, analysis.pk)
    return ImpactAnalysis.objects.get(pk=analysis.pk)


def fill(staff: Staff) -> None:
    made = chain(staff)
    small = gauge(staff, 1, "PG-3002", range=[0, 4], accuracy_class="2.5")
    mistaken = certified(staff, small, made.reference, 60, 0.002)
    upkeep.quarantine(staff.technician, made.reference, "The institute reports it out of tolerance.")
    analysed(staff, made.reference, {"errors": errors(FOUND)})
    calibrated(staff, made.reference, 5, 0.001)
    upkeep.release(staff.manager, made.reference, "Repaired, and calibrated again.")
    services.save_instrument(staff.technician, small, Edit({"serial_number": "PG-3020"}, reason="Misread."))
    staff.certify(amendments.start(staff.manager, mistaken, "The serial number was misread.").run)
    withdraw_confirmed(staff.manager, made.gauge, "Our reference was out of tolerance. We recalibrate it for free.")
