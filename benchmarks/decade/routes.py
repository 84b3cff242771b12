"""What is timed: by name, an address and a text that its answer must hold."""

import datetime
from collections.abc import Iterator
from urllib.parse import quote

from django.db.models import Count
from django.utils import timezone

from calibrations.runs.models.runs import Run
from certificates.register.models import Certificate
from portal.models import PortalAccess
from traceability.impact.models import ImpactAnalysis

API = "/api/v1"
ABSENT = "zyzzyva"


def routes() -> Iterator[tuple[str, str, str]]:
    theirs = Certificate.objects.filter(customer=PortalAccess.objects.get().customer).order_by("pk")
    old = theirs[theirs.count() // 4]
    other = Certificate.objects.filter(pk__gt=old.pk).exclude(customer=old.customer).earliest("pk")
    # The demo's own records have their readings, and all their evaluations.
    real = Certificate.objects.earliest("pk")
    card = (
        Certificate.objects.filter(pk__lt=1000).values("instrument").annotate(n=Count("pk")).latest("n")["instrument"]
    )
    analysis = ImpactAnalysis.objects.latest("pk")
    long_ago = timezone.localdate() - datetime.timedelta(days=8 * 365)
    serial, order = old.instrument.serial_number, old.run.item.order_id
    values = {
        "rare": serial[1:],
        "common": "gauge",
        "absent": ABSENT,
        "name": quote(other.customer.name),
        "large": old.customer_id,
        "small": other.customer_id,
        "past": long_ago,
        "month_on": long_ago + datetime.timedelta(days=30),
        "today": timezone.localdate(),
        "instrument": card,
        "certificate": real.pk,
        "evaluation": real.evaluation_id,
        "run": real.run_id,
        "draft": Run.objects.filter(status="draft").earliest("pk").pk,
        "submitted": Run.objects.filter(status="submitted").earliest("pk").pk,
        "order": order,
        "standard": analysis.standard_id,
        "analysis": analysis.pk,
        "user": real.approved_by_id,
    }
    found = {"rare": serial, "name": other.customer.name}
    for name in _names():
        expected = next((text for word, text in found.items() if f"{{{word}}}" in name), "")
        if name.startswith(API) and "/instruments/?search={rare}" not in name:
            expected = expected and '"results":[{'
        elif "/certificates/?search={rare}" in name:
            expected = old.number
        elif "/orders/" in name:
            expected = expected and old.run.order_reference
        yield name, name.format(**values), expected


def _names() -> Iterator[str]:
    searches = ["search={rare}", "search={common}", "search={absent}"]
    lists = {
        "/instruments/": [*searches, "search={name}", "customer={large}", "kind=chamber", "due_before={today}"],
        "/certificates/": [
            *(*searches, "search={name}", "customer={large}", "decision=fail", "status=withdrawn", "status=superseded"),
            *("issued_to={past}", "issued_from={past}&issued_to={month_on}"),
        ],
        "/runs/": [
            *(*searches, "search={name}", "status=draft", "customer={large}", "customer={small}", "kind=chamber"),
            *("kind=line-scale", "calibrated_to={past}", "calibrated_from={today}"),
        ],
        "/orders/": [
            *searches,
            "status=ready",
            "status=handed-over",
            "status=cancelled",
            "late=true",
            "customer={large}",
        ],
        "/customers/": ["search={name}", "search=works", "search={absent}"],
        "/audit-log/": [*searches, "user={user}", "date_to={past}", "kind=run&record={run}"],
        "/portal/instruments/": searches,
        "/portal/certificates/": searches,
        "/portal/orders/": [],
        "/standards/": [],
        "/standards/{standard}/impact/": [],
    }
    for path, queries in lists.items():
        for root in ("", API):
            yield root + path
            # These differ from their page, or from the staff's list, only in what they then show.
            alike = root and path.startswith(("/audit-log/", "/portal/"))
            yield from (f"{root}{path}?{query}" for query in (() if alike else queries))
    yield from (f"/{path}/?page=20" for path in ("instruments", "certificates", "runs", "orders", "due-dates"))
    yield from (f"/search/?{query}" for query in searches)
    yield from ("/", "/approvals/", "/approvals/{submitted}/", "/runs/{draft}/", "/portal/", "/portal/orders/{order}/")
    yield from ("/due-dates/", "/due-dates/?search={absent}", "/due-dates/?customer={small}", "/complaints/")
    yield from ("/orders/new/", "/instruments/{instrument}/edit/", "/instruments/{instrument}/history/")
    yield from ("/standards/impact-analyses/{analysis}/", API + "/impact-analyses/{analysis}/impacts/")
    yield from (API + "/order-items/", API + "/evaluations/{evaluation}/")
    for root in ("", API):
        for path in ("instrument", "certificate", "run", "order", "standard"):
            yield f"{root}/{path}s/{{{path}}}/"
        yield root + "/customers/{large}/"
