from calibrations.orders.models import Order, OrderItem
from portal.models import PortalAccess
from tests.support.routes.roles import CUSTOMERS, HEADS, STAFF, each, resource

ALLOWED = {
    **each(CUSTOMERS, "portal portal-instruments portal-instrument portal-orders portal-order"),
    **each(CUSTOMERS, "portal-certificates portal-certificate-pdf"),
    **each(CUSTOMERS, "portal-api:instrument-list portal-api:instrument-detail"),
    **each(CUSTOMERS, "portal-api:order-list portal-api:order-detail"),
    **each(CUSTOMERS, "portal-api:certificate-list portal-api:certificate-detail portal-api:certificate-pdf"),
    **each(HEADS, "portal-invite"),
    **each(STAFF, "api:portalaccess-detail"),
    **resource(HEADS, "api:portalaccess-list"),
}


def an_order(lab):
    order = Order.objects.create(customer=lab.customers[0])
    OrderItem.objects.create(order=order, instrument=order.customer.instruments.first())
    return order


RECORDS = {"^portal.*order": an_order, "portalaccess": lambda lab: PortalAccess.objects.first()}
