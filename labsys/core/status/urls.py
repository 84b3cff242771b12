from labsys.core.routes import path
from labsys.core.status import api, pages

urlpatterns = [
    path("healthz", pages.health, name="health"),
    path("status/", pages.status, name="system-status"),
    path("jobs/<id:pk>/retry/", pages.retry_job, name="job-retry"),
    path("jobs/<id:pk>/cancel/", pages.cancel_job, name="job-cancel"),
]
RESOURCES = [("status", api.StatusViewSet, "system-status"), ("jobs", api.JobViewSet)]
