from tests.support.routes.roles import MANAGERS, each

ALLOWED = each(MANAGERS, "accept accepted take-back-acceptance api:run-approve-several")
