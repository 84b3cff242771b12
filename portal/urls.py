from django.urls import include
from rest_framework.routers import SimpleRouter

from labsys.core.ui.routes import path
from portal.api.customers import PortalCertificateViewSet, PortalInstrumentViewSet, PortalOrderViewSet
from portal.api.invitations import PortalAccessViewSet
from portal.views import customers, invitations

RESOURCES = [("portal-accounts", PortalAccessViewSet)]

# A namespace of its own, because staff have resources of the same models.
router = SimpleRouter()
router.register("instruments", PortalInstrumentViewSet, basename="instrument")
router.register("orders", PortalOrderViewSet, basename="order")
router.register("certificates", PortalCertificateViewSet, basename="certificate")

urlpatterns = [
    path("people/invite-customer/", invitations.new, name="portal-invite"),
    path("portal/", customers.overview, name="portal"),
    path("portal/instruments/", customers.instruments, name="portal-instruments"),
    path("portal/instruments/<id:pk>/", customers.instrument, name="portal-instrument"),
    path("portal/orders/", customers.orders, name="portal-orders"),
    path("portal/orders/<id:pk>/", customers.order, name="portal-order"),
    path("portal/certificates/", customers.certificates, name="portal-certificates"),
    path("portal/certificates/<id:pk>/pdf/", customers.certificate_pdf, name="portal-certificate-pdf"),
    path("portal/certificates/<id:pk>/dcc/", customers.certificate_dcc, name="portal-certificate-dcc"),
    path("api/v1/portal/", include((router.urls, "portal-api"))),
]
