from labsys.core.status import api, views
from labsys.core.ui.routes import path

urlpatterns = [
    path("healthz", views.health, name="health"),
    path("status/", views.status, name="system-status"),
    path("jobs/<id:pk>/retry/", views.retry_job, name="job-retry"),
    path("jobs/<id:pk>/cancel/", views.cancel_job, name="job-cancel"),
]
RESOURCES = [("status", api.StatusViewSet, "system-status"), ("jobs", api.JobViewSet)]
