from tests.support.routes.roles import STAFF, each

ALLOWED = each(STAFF, "humidity-calculator")
