from tests.support.routes.roles import WRITERS, each

ALLOWED = each(WRITERS, "standard-import-dcc api:standard-preview-dcc api:standard-import-dcc")
