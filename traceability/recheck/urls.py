from labsys.core.ui.routes import path
from traceability.recheck import views
from traceability.recheck.api import RecheckViewSet

urlpatterns = [
    path("validations/rechecks/", views.index, name="rechecks"),
    path("validations/rechecks/new/", views.start, name="recheck-new"),
    path("validations/rechecks/<id:pk>/", views.detail, name="recheck"),
    path("validations/rechecks/<id:pk>/amend/", views.amend, name="recheck-amend"),
]
RESOURCES = [("rechecks", RecheckViewSet)]
