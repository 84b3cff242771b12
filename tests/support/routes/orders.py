from calibrations.orders import services
from calibrations.orders.models import Order
from labsys.core.records import Edit
from tests.support import example
from tests.support.routes.roles import STAFF, WRITERS, each, resource

ALLOWED = {
    **each(STAFF, "orders order order-history order-receipt order-handover-note due-dates api:orderitem-list"),
    **each(WRITERS, "order-new order-edit order-add-items order-hand-over orderitem-edit"),
    **resource(WRITERS, "api:order-list api:order-detail api:order-items api:order-hand-over api:orderitem-detail"),
}


def an_order(lab):
    gauge = lab.instrument(0, serial_number="ordered", **example.GAUGE)
    return services.receive(lab.technician, Order(customer=gauge.customer), Edit({}), [services.Arrival(gauge)])


RECORDS = {"^(api:)?orderitem": lambda lab: an_order(lab).items.get(), "^(api:)?order": an_order}
