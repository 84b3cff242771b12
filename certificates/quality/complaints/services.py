"""A complaint's way: received, analysed, answered and, where the work was at fault, done again."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.services import runs
from certificates.models.quality import Complaint
from labsys.core.errors import Forbidden, Invalid, Refusal
from labsys.core.models import User
from labsys.core.rights import Right, require
from labsys.core.services import records
from labsys.core.services.records import Edit


@transaction.atomic
def save_complaint(actor: User, complaint: Complaint, edit: Edit) -> Complaint:
    require(actor, Right.REGISTER)
    if complaint.pk is None:
        complaint.received_by = actor
        return records.save(actor, complaint, edit)
    complaint = _unanswered(complaint)
    if complaint.status != Complaint.Status.RECEIVED and Right.CONTROL not in actor.rights:
        raise Forbidden("not-allowed", _("Once a complaint is analysed, only a manager can change it."))
    return _save(actor, complaint, edit)


@transaction.atomic
def analyse(actor: User, complaint: Complaint, edit: Edit) -> Complaint:
    require(actor, Right.CONTROL)
    step = {"status": Complaint.Status.ANALYSED, "analysed_by": actor}
    complaint = _save(actor, _unanswered(complaint), Edit({**edit.changes, **step}, edit.seen, edit.reason))
    records.required_text("analysis", complaint.analysis, _("Say what was looked into, and what was found."))
    records.required_text("outcome", complaint.outcome, _("Say whether the complaint is upheld."))
    return complaint


@transaction.atomic
def answer(actor: User, complaint: Complaint, edit: Edit) -> Complaint:
    require(actor, Right.CONTROL)
    complaint = _unanswered(complaint)
    if complaint.status != Complaint.Status.ANALYSED:
        raise Refusal("not-analysed", _("Analyse the complaint before you answer it."))
    records.required_text("answer", edit.changes.get("answer", ""), _("Write down the answer."))
    day = edit.changes.get("answered_on") or timezone.localdate()
    step = {"status": Complaint.Status.ANSWERED, "answered_by": actor, "answered_on": day}
    return records.save(actor, complaint, Edit({**edit.changes, **step}))


@transaction.atomic
def recalibrate(actor: User, complaint: Complaint) -> Complaint:
    """Starts the free recalibration, on the terms that were agreed for the faulty one."""
    require(actor, Right.CONTROL)
    complaint = records.lock(complaint)
    if complaint.has_recalibration:
        raise Refusal("already-started", _("The recalibration has been started already."))
    if not complaint.owes_recalibration or complaint.certificate is None:
        raise Refusal("not-upheld", _("Only a complaint upheld on the work's extent or correctness leads to one."))
    faulty = complaint.certificate.run
    if faulty.instrument.customer_id != complaint.customer_id:
        raise Refusal("owner-changed", _("The instrument is now registered to another customer."))
    procedure = faulty.revision.procedure
    same = procedure if procedure in runs.procedures_for(faulty.instrument) else None
    terms = {name: getattr(faulty, name) for name in ("order_reference", "site", "decision_rule")}
    reason = _("Free recalibration after complaint %(number)d.") % {"number": complaint.pk}
    run = runs.start(actor, runs.blank_run(actor, faulty.instrument, same), Edit(terms, reason=reason))
    return records.save(actor, complaint, Edit({"recalibration": run}))


def _save(actor: User, complaint: Complaint, edit: Edit) -> Complaint:
    for name in ("certificate", "outcome") if complaint.has_recalibration else ():
        if edit.changes.get(name, getattr(complaint, name)) != getattr(complaint, name):
            raise Invalid.at(name, _("The recalibration has been started. Cancel its run first."))
    return records.save(actor, complaint, edit)


def _unanswered(complaint: Complaint) -> Complaint:
    complaint = records.lock(complaint)
    if complaint.status == Complaint.Status.ANSWERED:
        raise Refusal("answered", _("An answered complaint does not change. Record a new one."))
    return complaint
