from calibrations.logs import api, views
from labsys.core.ui.routes import path

urlpatterns = [
    path("runs/<id:pk>/logs/", views.logs, name="run-logs"),
    path("runs/<id:pk>/logs/<id:file_id>/progress/", views.progress, name="run-logs-progress"),
    path("runs/<id:pk>/logs/<id:file_id>/plot/", views.plot, name="run-logs-plot"),
]
RESOURCES = [("logger-files", api.LoggerFileViewSet, "logger-file")]
