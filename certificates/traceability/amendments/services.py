"""Starting an amendment. It is then submitted and approved like any run."""

from django.db import transaction
from django.utils.translation import gettext as _

from calibrations.models import Run
from calibrations.services import previews
from calibrations.snapshot import Snapshot
from certificates.models import Certificate
from certificates.models.traceability import Amendment, ImpactAnalysis
from certificates.traceability.amendments.copying import copy_of
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import User
from labsys.core.rights import Right, require
from labsys.core.services import records

LONGEST_REASON = 500
CLOSED = (Run.Status.APPROVED, Run.Status.CANCELLED)


def pending(certificate: Certificate) -> Amendment | None:
    return next((each for each in certificate.amendments.all() if each.run.status not in CLOSED), None)


def checked_reason(reason: str, if_missing: str) -> str:
    reason = records.required_text("reason", reason, if_missing)
    if len(reason) > LONGEST_REASON:
        raise Invalid.at("reason", _("Keep the reason to %(most)d characters.") % {"most": LONGEST_REASON})
    return reason


@transaction.atomic
def start(actor: User, certificate: Certificate, reason: str, analysis: ImpactAnalysis | None = None) -> Amendment:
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
    amendment = Amendment(certificate=certificate, reason=reason, analysis=analysis)
    amendment.run = copy_of(actor, old, amendment.comment)
    amendment.save()
    previews.request(Snapshot(amendment.run))
    return amendment
