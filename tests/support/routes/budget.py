from tests.support.routes.roles import WRITERS, each

ALLOWED = each(WRITERS, "budget-editor")
