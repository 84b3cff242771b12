from labsys.core.ui.routes import path
from traceability.chain import api, views

urlpatterns = [
    path("standards/<id:pk>/take-over/", views.take_over, name="standard-take-over"),
]
RESOURCES = [("certificates", api.CertificateImpactViewSet)]
