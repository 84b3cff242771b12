"""A program: fills the empty data folder with a little of everything, and prints what a restore must bring back."""

# ruff: noqa: E402

import hashlib
import json

from labsys.cli.startup import start_django

start_django(migrate=True)

from django.db import transaction

from calibrations.calculators.budget.example import thermometer
from calibrations.runs.models.runs import Run
from certificates.amendments import services as amendments
from certificates.documents import services as documents
from certificates.issued import withdrawal
from certificates.proof import audit, keys
from certificates.register.models import Certificate, CertificateFile
from instruments.standards.models import StandardCalibration
from instruments.standards.services import save_calibration
from labsys.core import jobs
from labsys.core.accounts import tokens
from labsys.core.files import services as files
from labsys.core.models import Job, StoredFile, User, Webhook
from labsys.core.records import Edit
from labsys.core.webhooks import services as webhooks
from labsys.demo import budget, chamber, length, piston, pressure
from labsys.demo.staff import Staff
from tests.support.processes import PASSWORD


def start(staff, kind, name, unit, specification, changes):
    item = staff.instrument(0, kind=kind, name=name, serial_number=f"K-{kind}", unit=unit, specification=specification)
    return staff.start(item, changes)


def certify_each_field(staff):
    staff.procedure("P-01", "Dial pressure gauges", "pressure-gauge")
    piston.fill(staff)

    staff.procedure("L-03", "Micrometers", "micrometer", length.PROCEDURES["micrometer"][2])
    blocks = {**length.ROOM, "standards.reference": [length.standards(staff)["blocks"]]}
    screw = {"material": "steel", "range": [0, 25], "resolution": 0.001, "mpe": 0.004}
    micrometer = start(staff, "micrometer", "Outside micrometer", "mm", screw, blocks)
    staff.measure(micrometer, length.shows(5e-5, 0.001))
    staff.certify(micrometer)

    chamber.equip(staff)
    cabinet = chamber.start_run(staff, "K-chamber", [[23, 45]], {"setup.method.kind": "C"})
    staff.measure(cabinet, chamber.typed(10))
    staff.certify(cabinet, {"single-point": "The customer uses the chamber at this set point only."})

    staff.procedure("T-01", "Thermometers", "budget", thermometer())
    details = {"name": "Reference thermometer", "serial_number": "RT-1", "unit": "degC"}
    specification = {"range": [-40, 200], "resolution": 0.001, "drift": 0.01}
    values = {"uncertainty": 0.02, "k": 2, "errors": [[-40, -0.008], [200, 0.024]]}
    reference = staff.standard(values, kind="general-standard", specification=specification, **details)
    probe = {"range": [-20, 120], "resolution": 0.01, "mpe": 0.3}
    bath = start(staff, "budget", "Thermometer", "degC", probe, {**length.ROOM, "standards.reference": [reference.pk]})
    staff.measure(bath, budget.reading)
    staff.certify(bath)


def leave_open(staff):
    details = {"name": "Calibrator", "serial_number": "PC-20", "unit": "bar", "specification": {"range": [0, 20]}}
    reference = staff.standard({"uncertainty": 0.001, "k": 2}, kind="pressure-standard", **details)
    dial = {"mode": "gauge", "element": "bourdon", "range": [0, 10], "accuracy_class": "1", "division": 0.1}
    run = start(staff, "pressure-gauge", "Tlakoměr", "bar", dial, {"standards.reference": [reference.pk]})
    staff.measure(run, pressure.dial(0.004, 0.02, 0.02), share=0.5)
    return run


with transaction.atomic():
    staff = Staff.hire(PASSWORD)
    certify_each_field(staff)
issued = list(Certificate.objects.order_by("pk"))
for certificate in issued:
    jobs.run(documents.job_of(certificate).pk)
with transaction.atomic():
    amended, withdrawn = issued[:2]
    staff.certify(amendments.start(staff.manager, amended, "The order's number was wrong.").run)
    withdrawal.withdraw_confirmed(staff.manager, withdrawn, "The wrong item was measured.")
    open_run = leave_open(staff)
    admin = User.objects.get(username="admin")
    switched_off = Edit({"name": "Example ERP", "url": "https://erp.example.invalid/labsys", "active": False})
    webhook = webhooks.save_webhook(admin, Webhook(), switched_off)
    copy = Edit({"file": files.from_bytes("every-byte.bin", bytes(range(256)))})
    save_calibration(admin, StandardCalibration.objects.earliest("pk"), copy)
    # Of the jobs, the replacement's PDF is left unfinished, as if a worker were at it.
    Job.objects.filter(handler="preview").delete()
    unfinished = Certificate.objects.latest("pk")
    Job.objects.filter(pk=documents.job_of(unfinished).pk).update(status=Job.Status.RUNNING, attempts=1)

stored, found = StoredFile.objects.latest("pk"), audit.check()
assert not found.faults and CertificateFile.objects.filter(format="pdf").count() == len(issued)
downloads = {
    f"/api/v1/certificates/{each.certificate_id}/{each.format}/": each for each in CertificateFile.objects.all()
}
facts = {
    "password": PASSWORD,
    "tokens": {user.username: tokens.create(user, user, "kept") for user in (staff.erp, staff.manager)},
    "register": found.head,
    "seal": keys.ensure().signer.fingerprint,
    "certificates": [[each.number, each.status] for each in Certificate.objects.with_status().order_by("pk")],
    "downloads": {path: hashlib.sha256(file.content).hexdigest() for path, file in downloads.items()},
    "file": stored.url,
    "unfinished": unfinished.pk,
    "open_run": open_run.pk,
    "webhook": [webhook.get_absolute_url(), webhooks.shown_secret(webhook)],
    "pages": [each.get_absolute_url() for each in (*Run.objects.all(), *Certificate.objects.all())],
}
print(json.dumps(facts, indent=2))
