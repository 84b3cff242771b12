from certificates.recheck import views
from certificates.recheck.api import RecheckViewSet
from labsys.core.routes import path

urlpatterns = [
    path("validations/rechecks/", views.index, name="rechecks"),
    path("validations/rechecks/new/", views.start, name="recheck-new"),
    path("validations/rechecks/<id:pk>/", views.detail, name="recheck"),
    path("validations/rechecks/<id:pk>/amend/", views.amend, name="recheck-amend"),
]
RESOURCES = [("rechecks", RecheckViewSet)]
