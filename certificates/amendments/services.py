"""Starting an amendment, and readdressing it. It is then submitted and approved like any run."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibrations.runs import amending, previews
from calibrations.runs.guards import open_run
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from certificates.amendments.copying import copy_of
from certificates.amendments.models import Amendment
from certificates.register.models import Certificate
from instruments.register.models import Customer
from labsys.core import feed, records
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require

MAX_REASON_LENGTH = 500
CLOSED = (Run.Status.APPROVED, Run.Status.CANCELLED)


def pending(certificate: Certificate) -> Amendment | None:
    return next((each for each in certificate.amendments.all() if each.run.status not in CLOSED), None)


def under_way() -> QuerySet[Amendment]:
    return Amendment.objects.exclude(run__status__in=CLOSED)


def checked_reason(reason: str, if_missing: str) -> str:
    reason = records.required_text("reason", reason, if_missing)
    if len(reason) > MAX_REASON_LENGTH:
        raise Invalid.at("reason", _("Keep the reason to %(most)d characters.") % {"most": MAX_REASON_LENGTH})
    return reason


@transaction.atomic
def start(actor: User, certificate: Certificate, reason: str, analysis_id: int | None = None) -> Amendment:
    require(actor, Right.APPROVE)
    reason = checked_reason(reason, _("Say why the certificate is replaced."))
    old = records.lock(certificate.run)
    # One query, so that an approval cannot slip between "not yet replaced" and "none under way".
    other = Amendment.objects.filter(certificate=certificate).exclude(run__status=Run.Status.CANCELLED)
    if earlier := other.select_related("run").first():
        facts = {"number": certificate, "run": earlier.run}
        if earlier.run.status == Run.Status.APPROVED:
            raise Refusal("superseded", _("%(number)s is superseded. Amend the one that replaced it.") % facts)
        raise Refusal("amendment-pending", _("%(number)s is already being amended, in %(run)s.") % facts)
    amendment = Amendment(certificate=certificate, reason=reason, analysis_id=analysis_id)
    amendment.run = copy_of(actor, old, amendment.comment)
    amendment.save()
    previews.request(Snapshot(amendment.run))
    return amendment


@transaction.atomic
def readdress(actor: User, run: Run, customer: Customer, reason: str, order_reference: str = "", site: str = "") -> Run:
    """Sends an open amendment to another customer. The former one's order, order number and site stay behind."""
    require(actor, Right.APPROVE)
    reason = checked_reason(reason, _("Say why the certificate goes to another customer."))
    run = open_run(actor, run, reason)
    if not run.is_amendment:
        raise Refusal(
            "not-an-amendment", _("Only an amendment is readdressed. New work goes to the instrument's owner.")
        )
    if customer == run.customer:
        raise Invalid.at("customer", _("It is addressed to this customer already."))
    if run.site:  # Without one, the certificate would say that the work was done in the laboratory.
        records.required_text("site", site, _("The work was done on site. Say where, in words for the new customer."))
    items = (each.run.item for each in amending.predecessors(run))
    changes = {
        "readdressed_to": customer,
        "item": next((item for item in items if item and item.order.customer == customer), None),
        "order_reference": order_reference,
        "site": site,
    }
    if run.item and run.item != changes["item"]:
        feed.announce("updated", run.item)
    return records.save(actor, run, Edit(changes, reason=reason))
