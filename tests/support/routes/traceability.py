from labsys.demo.staff import days_ago
from tests.support.routes.roles import MANAGERS, STAFF, WRITERS, each, resource
from traceability.impact import services

ALLOWED = {
    **each(STAFF, "standard-impact impactanalysis api:standard-impact api:standard-chain"),
    **each(STAFF, "api:impactanalysis-detail api:impactanalysis-impacts"),
    **each(WRITERS, "standard-quarantine standard-take-over api:standard-quarantine api:standard-take-over"),
    **each(MANAGERS, "standard-release standard-adopt-drift standard-analyse impactanalysis-amend certificate-amend"),
    **each(MANAGERS, "api:standard-release api:impactanalysis-amend api:certificate-amend"),
    **each(STAFF, "standard-outdated-work api:standard-outdated-work"),
    **each(STAFF, "api:certificate-impact api:standardcalibration-impact"),
    **each(MANAGERS, "standard-reevaluate api:standard-reevaluate impactanalysis-adopt api:impactanalysis-adopt"),
    **each(MANAGERS, "run-readdress api:run-readdress"),
    **resource(MANAGERS, "api:standard-drift api:impactanalysis-list"),
}
RECORDS = {
    "impactanalysis": lambda lab: services.start(
        lab.manager, lab.standards["reference"], days_ago(9), days_ago(0), {"uncertainty": 0.01}, "Dropped."
    )
}
