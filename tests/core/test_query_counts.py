"""How many queries each list and detail makes, however many rows it shows."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from calibrations.orders import services as orders
from calibrations.orders.models import Order
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.demo.staff import days_ago
from traceability.impact import reevaluation
from traceability.impact import services as impact

# By address, on its page and in the API.
COUNTS = {
    "/": (18, None),
    "/approvals/": (6, None),
    "/due-dates/": (5, None),
    "/portal/": (11, None),
    "/standards/impact-analyses/{analysis}/": (14, None),
    "/search/?search=gauge": (28, 26),
    "/customers/": (5, 3),
    "/customers/{customer}/": (11, 2),
    "/instruments/": (6, 3),
    "/instruments/?search=gauge": (8, 5),
    "/instruments/{instrument}/": (11, 2),
    "/orders/": (5, 5),
    "/orders/?search=gauge": (13, 13),
    "/orders/?status=in-progress": (5, 5),
    "/orders/{order}/": (7, 4),
    "/runs/": (5, 5),
    "/runs/?search=gauge": (11, 11),
    "/runs/{run}/": (11, 3),
    "/certificates/": (5, 3),
    "/certificates/?search=gauge": (12, 10),
    "/certificates/{certificate}/": (14, 2),
    "/standards/": (6, 3),
    "/standards/{standard}/": (7, 3),
    "/standards/{standard}/impact/": (13, 9),
    "/procedures/": (6, 4),
    "/audit-log/?kind=instrument": (8, 5),
    "/audit-log/?kind=certificate": (9, 6),
    "/audit-log/?kind=orderitem": (8, 5),
    "/audit-log/?kind=run&user={manager}": (14, 11),
    "/portal/instruments/": (6, 3),
    "/portal/orders/": (6, 6),
    "/portal/orders/{order}/": (10, 5),
    "/portal/certificates/": (7, 5),
    "/order-items/": (None, 3),
    "/evaluations/": (None, 2),
    "/impact-analyses/{analysis}/impacts/": (None, 5),
}


def grow(lab):
    """A certificate, a submitted run and a draft, on one order, and an analysis of all the certificates."""
    runs = [lab.submitted(), lab.submitted(), lab.run(measured=False)]
    arrivals = [orders.Arrival(run.instrument) for run in runs]
    order = orders.receive(lab.technician, Order(customer=lab.customers[0]), Edit({}), arrivals)
    certificate = lab.approve(runs[0])
    standard = lab.standards["reference"]
    analysis = impact.start(lab.manager, standard, days_ago(9), days_ago(0), {"errors": [[-1, 0.02], [2, 0.02]]}, "Why")
    reevaluation.analyse(None, analysis.pk)
    records = {"customer": lab.customers[0], "instrument": certificate.instrument, "order": order, "run": runs[0]}
    records |= {"certificate": certificate, "standard": standard, "analysis": analysis, "manager": lab.manager}
    return {name: record.pk for name, record in records.items()}


def count(client, address):
    with CaptureQueriesContext(connection) as queries:
        assert client.get(address).status_code == 200, address
    # Now and then a request also notes that its session or token is in use. PostgreSQL reads choices through a cursor.
    return sum(query["sql"].startswith(("SELECT", "DECLARE")) for query in queries)


def test_lists_and_details_make_a_fixed_number_of_queries(lab, still_clock):
    users = lab.manager, User.objects.get(username="customer")
    staff, portal = ({"": lab.browser(user), "/api/v1": lab.api(user)} for user in users)
    for _ in range(2):
        ids, counted = grow(lab), {}
        for address, expected in COUNTS.items():
            clients = (portal if "portal" in address else staff).items()
            counted[address] = tuple(
                known and count(client, root + address.format(**ids))
                for (root, client), known in zip(clients, expected, strict=True)
            )
        assert counted == COUNTS
