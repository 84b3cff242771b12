from certificates.labels import api, pages
from labsys.core.routes import path

urlpatterns = [
    path("certificates/<id:pk>/label/", pages.of_certificate, name="certificate-label"),
    path("orders/<id:pk>/labels/", pages.of_order, name="order-labels"),
]
RESOURCES = [("labels", api.LabelViewSet, "label")]
