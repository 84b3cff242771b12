"""Procedures that were read and one that waits to be, and two complaints."""

from calibrations.procedures import distribution
from calibrations.procedures import services as procedures
from calibrations.procedures.models import Procedure
from certificates.register.models import Certificate
from labsys.core.files import services as files
from labsys.core.records import Edit
from labsys.demo.staff import Staff, days_ago
from quality.complaints import services
from quality.complaints.models import Complaint


def fill(staff: Staff) -> None:
    for copy in distribution.awaited(staff.technician):
        distribution.acknowledge(staff.technician, copy)
    _revise(staff, Procedure.objects.latest("pk"))
    _complain(staff)


def _revise(staff: Staff, procedure: Procedure) -> None:
    change = "The item is now photographed on receipt."
    draft = procedures.save_revision(
        staff.manager, procedures.draft_revision(staff.manager, procedure), Edit({"changes": change})
    )
    text = f"{procedure}\nRevision {draft.number}\n\nA specimen, made up for the demo.\n{change}\n"
    document = files.from_bytes(f"{procedure.code}-revision-{draft.number}.txt", text.encode())
    procedures.approve_revision(staff.manager, procedures.attach_document(staff.manager, draft, document))


def _complain(staff: Staff) -> None:
    late = {
        "subject": "Returned a week late",
        "description": "The instruments came back a week after the promised date, and nobody told us.",
        "received_on": days_ago(30),
    }
    settled = services.save_complaint(staff.technician, Complaint(customer=staff.customers[1]), Edit(late))
    found = {
        "analysis": "The standard was away for its own calibration, which was not seen when the date was promised.",
        "outcome": Complaint.Outcome.UPHELD_OTHER,
        "corrective_action": "Standards' due dates are now looked up before a date is promised.",
    }
    services.analyse(staff.manager, settled, Edit(found))
    reply = {"answer": "We apologised, and explained what has changed.", "answered_on": days_ago(27)}
    services.answer(staff.manager, settled, Edit(reply))

    certificate = Certificate.objects.filter(customer=staff.customers[0]).earliest("pk")
    missing = {
        "certificate": certificate,
        "subject": "A requested point is missing",
        "description": "We asked for a point at our working value, and the certificate has none.",
        "complainant": "Demo Customer, by telephone",
    }
    upheld = services.save_complaint(staff.technician, Complaint(customer=certificate.customer), Edit(missing))
    found = {"analysis": "Their order names the point. It was left out.", "outcome": Complaint.Outcome.UPHELD_WORK}
    services.analyse(staff.manager, upheld, Edit(found))
