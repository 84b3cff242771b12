from tests.support.routes.roles import BENCH, STAFF, each

ALLOWED = {**each(STAFF, "piston-calculator"), **each(BENCH, "piston-load")}
