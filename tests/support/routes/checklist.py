from tests.support.routes.roles import HEADS, each

ALLOWED = each(HEADS, "checklist-approver checklist-hide")
