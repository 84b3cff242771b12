"""A complaint's way: received, analysed, answered and, where the work was at fault, done again."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.bench import services as runs
from calibrations.orders.terms import waiting_item
from calibrations.runs import dates
from labsys.core import records
from labsys.core.errors import Forbidden, Invalid, Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require
from quality.complaints.models import Complaint


@transaction.atomic
def save_complaint(actor: User, complaint: Complaint, edit: Edit) -> Complaint:
    require(actor, Right.REGISTER)
    if complaint.pk is None:
        complaint.received_by = actor
        return _save(actor, complaint, edit)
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
    complaint = _owing(complaint)
    assert complaint.certificate is not None
    faulty = complaint.certificate.run
    instrument = faulty.instrument.survivor
    if instrument.customer_id != complaint.customer.survivor_id:
        message = _("The instrument is now registered to another customer. Close the complaint, and say so.")
        raise Refusal("owner-changed", message)
    procedure = faulty.revision.procedure
    same = procedure if procedure in runs.procedures_for(instrument) else None
    terms = {name: getattr(faulty, name) for name in ("order_reference", "site", "decision_rule")}
    reason = _("Free recalibration after complaint %(number)d.") % {"number": complaint.pk}
    blank = runs.blank_run(actor, instrument, same, item=waiting_item(instrument))
    run = runs.start(actor, blank, Edit(terms, reason=reason))
    return records.save(actor, complaint, Edit({"recalibration": run}))


@transaction.atomic
def close(actor: User, complaint: Complaint, reason: str) -> Complaint:
    """Settles it without the recalibration that it owes, which the customer declines or cannot have."""
    require(actor, Right.CONTROL)
    complaint = records.lock(complaint)
    if complaint.status != Complaint.Status.ANSWERED:
        raise Refusal("not-answered", _("Answer the complaint before you close it."))
    if complaint.being_recalibrated:
        raise Refusal("already-started", _("The recalibration has been started. Cancel its run first."))
    if not complaint.owes_recalibration:
        raise Refusal("settled", _("This complaint is settled already."))
    reason = records.required_text("reason", reason, _("Say why there will be no recalibration."))
    step = {"closing_reason": reason, "closed_on": timezone.localdate(), "closed_by": actor}
    return records.save(actor, complaint, Edit(step))


def _owing(complaint: Complaint) -> Complaint:
    complaint = records.lock(complaint)
    if complaint.has_recalibration:
        raise Refusal("already-started", _("The recalibration has been started already."))
    if complaint.closed_on:
        raise Refusal("settled", _("This complaint is settled already."))
    if not complaint.owes_recalibration:
        raise Refusal("not-upheld", _("Only a complaint upheld on the work's extent or correctness leads to one."))
    return complaint


def _save(actor: User, complaint: Complaint, edit: Edit) -> Complaint:
    changed = {name for name, value in edit.changes.items() if value != getattr(complaint, name, None)}
    if complaint.has_recalibration and (held := sorted(changed & {"certificate", "outcome"})):
        raise Invalid.at(held[0], _("The recalibration has been started. Cancel its run first."))
    # Only a change is held to this, so that a complaint that was recorded with such a date can still be answered.
    dated = complaint.pk is None or bool(changed & {"certificate", "received_on"})
    complaint = records.save(actor, complaint, edit)
    if dated and complaint.certificate and complaint.received_on < complaint.certificate.run.first_day:
        days = dates.days_of_work(complaint.certificate.evaluation.particulars["work"])
        message = _("The complaint is dated before the work of certificate %(number)s, which was done on %(day)s.")
        raise Invalid.at("received_on", message % {"number": complaint.certificate, "day": days})
    return complaint


def _unanswered(complaint: Complaint) -> Complaint:
    complaint = records.lock(complaint)
    if complaint.status == Complaint.Status.ANSWERED:
        raise Refusal("answered", _("An answered complaint does not change. Record a new one."))
    return complaint
