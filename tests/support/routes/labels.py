from tests.support.routes.roles import STAFF, each

ALLOWED = each(STAFF, "certificate-label order-labels api:label-pdf")
