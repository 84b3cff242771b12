from quality.validation.models import Validation
from tests.support.routes.roles import STAFF, WRITERS, each, resource

ALLOWED = {
    **each(STAFF, "validations validation validation-pdf"),
    **each(STAFF, "api:validation-detail api:validation-outcome api:validation-pdf"),
    **each(WRITERS, "validation-new"),
    **resource(WRITERS, "api:validation-list"),
}
# Without its job, which every route that waits for a worker would run.
RECORDS = {"validation": lambda lab: Validation.objects.create(started_by=lab.manager, language="en")}
