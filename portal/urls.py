from django.urls import include
from rest_framework.routers import SimpleRouter

from labsys.core.ui.routes import path
from portal import api, invitations, views
from portal.invitations_api import PortalAccessViewSet

RESOURCES = [("portal-accounts", PortalAccessViewSet)]

# A namespace of its own, because staff have resources of the same models.
router = SimpleRouter()
router.register("instruments", api.PortalInstrumentViewSet, basename="instrument")
router.register("orders", api.PortalOrderViewSet, basename="order")
router.register("certificates", api.PortalCertificateViewSet, basename="certificate")

urlpatterns = [
    path("people/invite-customer/", invitations.new, name="portal-invite"),
    path("portal/", views.overview, name="portal"),
    path("portal/instruments/", views.instruments, name="portal-instruments"),
    path("portal/instruments/<id:pk>/", views.instrument, name="portal-instrument"),
    path("portal/orders/", views.orders, name="portal-orders"),
    path("portal/orders/<id:pk>/", views.order, name="portal-order"),
    path("portal/certificates/", views.certificates, name="portal-certificates"),
    path("portal/certificates/<id:pk>/pdf/", views.certificate_pdf, name="portal-certificate-pdf"),
    path("portal/certificates/<id:pk>/dcc/", views.certificate_dcc, name="portal-certificate-dcc"),
    path("api/v1/portal/", include((router.urls, "portal-api"))),
]
