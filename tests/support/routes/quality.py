from calibrations.procedures.models import Distribution
from labsys.core.records import Edit
from quality.complaints import services
from quality.complaints.models import Complaint
from tests.support.routes.roles import MANAGERS, STAFF, WRITERS, each, resource

ALLOWED = {
    **each(STAFF, "complaints complaint complaint-history authorisations authorisations-history audit-log"),
    **each(WRITERS, "complaint-new complaint-edit"),
    **each(MANAGERS, "complaint-analyse complaint-answer complaint-recalibrate complaint-close"),
    **each(MANAGERS, "revision-document revision-distribute authorisations-save"),
    **resource(set(), "distribution-acknowledge api:distribution-acknowledge"),  # It is someone else's.
    **each(STAFF, "api:audit-log-list api:distribution-detail"),
    **resource(WRITERS, "api:complaint-list api:complaint-detail"),
    **resource(MANAGERS, "api:complaint-analyse api:complaint-answer api:complaint-recalibrate api:complaint-close"),
    **resource(MANAGERS, "api:distribution-list api:revision-document"),
}
RECORDS = {
    "complaint": lambda lab: services.save_complaint(
        lab.technician, Complaint(customer=lab.customers[0]), Edit({"subject": "Late", "description": "A week late."})
    ),
    "distribution": lambda lab: Distribution.objects.first(),
}
