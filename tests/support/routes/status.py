from tests.support.routes.roles import STAFF, WRITERS, each

ALLOWED = {
    **each(STAFF, "system-status api:system-status-list api:job-list api:job-detail"),
    **each(WRITERS, "api:job-retry api:job-cancel job-cancel"),
}
