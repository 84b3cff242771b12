from django.urls import include
from rest_framework.routers import SimpleRouter

from certificates.portal import api, invitations, pages
from certificates.portal.invitations_api import PortalAccessViewSet
from labsys.core.routes import path

RESOURCES = [("portal-accounts", PortalAccessViewSet)]

# A namespace of its own, because staff have resources of the same models.
router = SimpleRouter()
router.register("instruments", api.PortalInstrumentViewSet, basename="instrument")
router.register("orders", api.PortalOrderViewSet, basename="order")
router.register("certificates", api.PortalCertificateViewSet, basename="certificate")

urlpatterns = [
    path("people/invite-customer/", invitations.new, name="portal-invite"),
    path("portal/", pages.overview, name="portal"),
    path("portal/instruments/", pages.instruments, name="portal-instruments"),
    path("portal/instruments/<id:pk>/", pages.instrument, name="portal-instrument"),
    path("portal/orders/", pages.orders, name="portal-orders"),
    path("portal/orders/<id:pk>/", pages.order, name="portal-order"),
    path("portal/certificates/", pages.certificates, name="portal-certificates"),
    path("portal/certificates/<id:pk>/pdf/", pages.certificate_pdf, name="portal-certificate-pdf"),
    path("portal/certificates/<id:pk>/dcc/", pages.certificate_dcc, name="portal-certificate-dcc"),
    path("api/v1/portal/", include((router.urls, "portal-api"))),
]
