from certificates.labels import api, views
from labsys.core.ui.routes import path

urlpatterns = [
    path("certificates/<id:pk>/label/", views.of_certificate, name="certificate-label"),
    path("orders/<id:pk>/labels/", views.of_order, name="order-labels"),
]
RESOURCES = [("labels", api.LabelViewSet, "label")]
