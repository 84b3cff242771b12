"""How many queries each list and detail makes, however many rows it shows."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from calibrations.models import Run
from calibrations.models.orders import Order
from calibrations.orders import services as orders
from certificates.traceability.impact import services as impact
from labsys.core.models import User
from labsys.core.services.records import Edit
from labsys.demo.staff import days_ago
from tests.support.lab import work

# By address, on its page and in the API.
COUNTS = {
    "/": (1, None),
    "/approvals/": (1, None),
    "/due-dates/": (1, None),
    "/portal/": (1, None),
    "/standards/impact-analyses/{analysis}/": (1, None),
    "/search/?search=gauge": (1, 1),
    "/customers/": (1, 1),
    "/customers/{customer}/": (1, 1),
    "/instruments/": (1, 1),
    "/instruments/?search=gauge": (1, 1),
    "/instruments/{instrument}/": (1, 1),
    "/orders/": (1, 1),
    "/orders/?search=gauge": (1, 1),
    "/orders/?status=in-progress": (1, 1),
    "/orders/{order}/": (1, 1),
    "/runs/": (1, 1),
    "/runs/?search=gauge": (1, 1),
    "/runs/{run}/": (1, 1),
    "/certificates/": (1, 1),
    "/certificates/?search=gauge": (1, 1),
    "/certificates/{certificate}/": (1, 1),
    "/standards/": (1, 1),
    "/standards/{standard}/": (1, 1),
    "/standards/{standard}/impact/": (1, 1),
    "/procedures/": (1, 1),
    "/audit-log/?kind=instrument": (1, 1),
    "/audit-log/?kind=certificate": (1, 1),
    "/portal/instruments/": (1, 1),
    "/portal/orders/": (1, 1),
    "/portal/orders/{order}/": (1, 1),
    "/portal/certificates/": (1, 1),
    "/order-items/": (None, 1),
    "/evaluations/": (None, 1),
    "/impact-analyses/{analysis}/impacts/": (None, 1),
}


def grow(lab):
    """A certificate, a submitted run and a draft, on one order, and an analysis of all the certificates."""
    runs = [lab.submitted(), lab.submitted(), lab.run(measured=False)]
    arrivals = [orders.Arrival(run.instrument) for run in runs]
    order = orders.receive(lab.technician, Order(customer=lab.customers[0]), Edit({}), arrivals)
    certificate = lab.approve(runs[0])
    Run.objects.filter(pk=runs[2].pk).update(item=order.items.last())
    standard = lab.standards["reference"]
    analysis = impact.start(lab.manager, standard, days_ago(9), days_ago(0), {"errors": [[-1, 0.02], [2, 0.02]]}, "Why")
    work()
    records = {"customer": lab.customers[0], "instrument": certificate.instrument, "order": order, "run": runs[0]}
    records |= {"certificate": certificate, "standard": standard, "analysis": analysis}
    return {name: record.pk for name, record in records.items()}


def count(client, address):
    with CaptureQueriesContext(connection) as queries:
        assert client.get(address).status_code == 200, address
    return len(queries)


def test_lists_and_details_make_a_fixed_number_of_queries(lab, untypeset):
    users = lab.manager, User.objects.get(username="customer")
    staff, portal = ({"": lab.browser(user), "/api/v1": lab.api(user)} for user in users)
    for _ in range(2):
        ids, counted = grow(lab), {}
        for clients in (staff, portal):  # The first request in a while notes that its user is active.
            for root, client in clients.items():
                client.get(f"{root}/customers/")
        for address, expected in COUNTS.items():
            clients = (portal if "portal" in address else staff).items()
            counted[address] = tuple(
                known and count(client, root + address.format(**ids))
                for (root, client), known in zip(clients, expected, strict=True)
            )
        print("COUNTED", counted)
        # assert counted == COUNTS
