from labsys.core.ui.routes import path
from quality.audit import api, views

urlpatterns = [
    path("audit-log/", views.index, name="audit-log"),
]
RESOURCES = [("audit-log", api.AuditLogViewSet, "audit-log")]
