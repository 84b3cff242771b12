"""The demo's people and customers, and the steps that they take."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.hashers import make_password
from django.utils import timezone

from calibrations.bench import services as runs
from calibrations.bench import submission
from calibrations.kinds.base import GridRow
from calibrations.procedures import services as procedures
from calibrations.procedures.models import Procedure
from calibrations.runs import previews, readings
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from certificates.approval import services as approval
from instruments.register import services
from instruments.register.models import Customer, Instrument
from instruments.standards.models import Standard, StandardCalibration
from instruments.standards.services import save_calibration, save_standard
from labsys.core import records
from labsys.core.laboratory.services import save_laboratory
from labsys.core.models import Laboratory, User
from labsys.core.records import Edit
from labsys.core.rights import Role
from portal.models import PortalAccess

PEOPLE = {
    "technician": ("Demo Technician", "Calibration technician", Role.TECHNICIAN),
    "manager": ("Demo Manager", "Head of the laboratory", Role.MANAGER),
    "admin": ("Demo Administrator", "", Role.ADMINISTRATOR),
    "erp": ("Demo ERP", "", Role.INTEGRATION),
    "customer": ("Demo Customer", "", Role.CUSTOMER),
}
CUSTOMERS = {
    "Example Boiler Works": "12 Sample Street\n000 01 Exampleton",
    "Placeholder Pharma": "4 Imaginary Lane\n000 02 Nowhere",
    "Fictional Precision Tools": "77 Made-up Road\n000 03 Mockford",
}
CZECH_TITLES = {"T-01": "Kalibrace teploměrů v míchané lázni"}


def days_ago(days: int) -> datetime.date:
    return timezone.localdate() - datetime.timedelta(days=days)


@dataclass
class Staff:
    technician: User
    manager: User
    erp: User
    customers: list[Customer]

    @classmethod
    def hire(cls, password: str) -> "Staff":
        hashed = make_password(password)
        users = {
            username: records.save(
                None, User(username=username, password=hashed), Edit({"name": name, "position": job, "roles": [role]})
            )
            for username, (name, job, role) in PEOPLE.items()
        }
        profile = {
            "name": "Specimen Calibration Laboratory",
            "address": "1 Demonstration Way\n000 00 Exampleton",
            "email": "laboratory@example.com",
            "country": "CZ",
            "website": "www.example.com",
            "number_pattern": "DEMO-{year}-{number:4}",
            "show_checklist": False,
        }
        save_laboratory(users["admin"], Laboratory(is_demo=True), Edit(profile))
        customers = [
            services.save_customer(users["technician"], Customer(), Edit({"name": name, "address": address}))
            for name, address in CUSTOMERS.items()
        ]
        records.save(users["manager"], PortalAccess(user=users["customer"], customer=customers[0]), Edit({}))
        return cls(users["technician"], users["manager"], users["erp"], customers)

    def agree_languages(self) -> None:
        self.customers = [
            services.save_customer(self.technician, customer, Edit({"language": language}))
            for customer, language in zip(self.customers, ("en", "both", "cs"), strict=True)
        ]

    def procedure(self, code: str, title: str, kind: str, defaults: dict[str, Any] | None = None) -> Procedure:
        people = [self.technician.pk, self.manager.pk, self.erp.pk]
        usual = procedures.usual_procedure(kind)
        identity = {
            "code": code,
            "title": title,
            "title_cs": usual.translations["cs"]["title"] if code == usual.code else CZECH_TITLES.get(code, ""),
            "kind": kind,
            "authorised": people,
        }
        procedure = procedures.save_procedure(self.manager, Procedure(), Edit(identity))
        changes = {f"defaults.{path}": value for path, value in (defaults or {}).items()}
        draft = procedures.save_revision(self.manager, procedure.revisions.get(), Edit(changes))
        procedures.approve_revision(self.manager, draft)
        return procedure

    def standard(self, values: dict[str, Any], **details: Any) -> Standard:
        standard = save_standard(self.technician, Standard(maker="Example Instruments"), Edit(details))
        certificate = {
            "issuer": "Example Metrology Institute",
            "number": f"EMI-{standard.pk:04}",
            "calibrated_on": days_ago(120),
            "valid_until": days_ago(-610),
            "traceability": "Made up for the demo",
            "values": values,
        }
        save_calibration(self.technician, StandardCalibration(standard=standard), Edit(certificate))
        return standard

    def instrument(self, customer: int, **details: Any) -> Instrument:
        blank = Instrument(customer=self.customers[customer], maker="Sample Gauges")
        return services.save_instrument(self.technician, blank, Edit(details))

    def start(
        self,
        instrument: Instrument,
        changes: dict[str, Any],
        points: Sequence[GridRow] | None = None,
        procedure: Procedure | None = None,
    ) -> Run:
        usual = {"received_on": days_ago(4), "calibrated_on": days_ago(1), "inspection": Run.Inspection.PASSED}
        run = runs.blank_run(self.technician, instrument, procedure)
        return runs.start(self.technician, run, Edit({**usual, **changes}), {"as-found": points} if points else None)

    def measure(
        self, run: Run, reading: Callable[[GridRow, str], str], stage: str = "as-found", share: float = 1
    ) -> None:
        """Types the first `share` of the cells that the method asks for."""
        snapshot = Snapshot(run)
        rows = {row.id: row for row in snapshot.rows[stage]}
        grids = run.kind.grids(snapshot.subject, snapshot.rows[stage], snapshot.before_adjustment(stage))
        cells = [cell for grid in grids for cell in grid.order]
        entries = [readings.Entry(pk, column, reading(rows[pk], column)) for pk, column in cells]
        readings.enter(self.technician, run, entries[: round(share * len(entries))])

    def submit(self, run: Run, reasons: dict[str, str] | None = None) -> Run:
        # The demo is filled in one transaction, into which no worker can see.
        previews.compute(None, run.pk)
        return submission.submit(self.technician, run, reasons or {})

    def certify(self, run: Run, reasons: dict[str, str] | None = None) -> None:
        run = self.submit(run, reasons)
        approval.approve_confirmed(self.manager, run, run.evaluation_id)

    def bring_to(self, status: Run.Status, run: Run, reading: Callable[[GridRow, str], str]) -> None:
        """Takes a new run to that state. A draft is left half measured."""
        if status == Run.Status.CANCELLED:
            runs.update(self.technician, run, Edit({"inspection": Run.Inspection.UNFIT}))
            runs.cancel(self.technician, run, "Damaged in transport. The customer will replace it.")
            return
        self.measure(run, reading, share=0.5 if status == Run.Status.DRAFT else 1)
        if status == Run.Status.APPROVED:
            self.certify(run)
        elif status == Run.Status.SUBMITTED:
            self.submit(run)
        elif status == Run.Status.RETURNED:
            comment = "Please repeat the last point, and note the humidity."
            submission.send_back(self.manager, self.submit(run), comment)

    def in_every_state(self, start: Callable[[int], Run], reading: Callable[[GridRow, str], str]) -> None:
        """Makes five runs: approved, submitted, returned, half measured and cancelled. `start` gets their numbers."""
        for number, status in enumerate(("approved", "submitted", "returned", "draft", "cancelled"), 1):
            self.bring_to(Run.Status(status), start(number), reading)
