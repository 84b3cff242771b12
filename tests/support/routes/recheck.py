from django.utils import timezone

from tests.support.routes.roles import MANAGERS, STAFF, each, resource
from traceability.recheck.models import Recheck

ALLOWED = {
    **each(STAFF, "rechecks recheck api:recheck-detail api:recheck-discrepancies"),
    **each(MANAGERS, "recheck-new recheck-amend api:recheck-amend"),
    **resource(MANAGERS, "api:recheck-list"),
}
RECORDS = {"recheck": lambda lab: Recheck.objects.create(started_by=lab.manager, finished_at=timezone.now())}
