from calibrations.scope import api, views
from labsys.core.ui.routes import record_routes

urlpatterns = [
    *record_routes("scope", "scoperow", views),
]
RESOURCES = [("scope-rows", api.ScopeRowViewSet)]
