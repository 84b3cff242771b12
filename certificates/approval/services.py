"""Approval: the checks, the number, and the certificate's record."""

from collections.abc import Sequence

from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.bench import findings, submission
from calibrations.runs import amending
from calibrations.runs.guards import locked_in
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.runs import Run
from calibrations.runs.particulars import calibration_of
from calibrations.runs.snapshot import Snapshot, person
from certificates.approval.four_eyes import took_part
from certificates.proof import chain
from certificates.proof.models import RegisterEntry
from certificates.register import due_dates, result_points
from certificates.register.holders import holders_of
from certificates.register.models import Certificate, Counter, Draft, new_check_key
from instruments.register.models import Instrument
from labsys.core import feed, jobs, records
from labsys.core.accounts import people
from labsys.core.db.locks import advisory_lock
from labsys.core.errors import Forbidden, Problem, Refusal
from labsys.core.models import Laboratory, User, searchable
from labsys.core.records import Edit
from labsys.core.rights import Right, require

NUMBERING = "certificate number"


def approve(
    actor: User, run: Run, evaluation_id: int, password: str, request: HttpRequest | None = None
) -> Certificate:
    """Approves the evaluation that the manager was shown, and no other."""
    require(actor, Right.APPROVE)
    people.confirm_password(actor, password, request)
    return approve_confirmed(actor, run, evaluation_id, request)


def approve_confirmed(
    actor: User, run: Run, evaluation_id: int | None, request: HttpRequest | None = None
) -> Certificate:
    """Approves the run, for a manager whose password has been checked."""
    require(actor, Right.APPROVE)
    with transaction.atomic():
        run = locked_in(run, Run.Status.SUBMITTED)
        if run.evaluation is None or run.evaluation.pk != evaluation_id:
            raise evaluated_again()
        if refusal := obstacle(actor, run):
            raise refusal
        certificate = _issue(actor, run, run.evaluation, request)
        reason = _("Certificate %(number)s.") % {"number": certificate}
        if certificate.self_approved:
            reason += " " + _("Self-approved, as the laboratory's profile allows.")
        records.save(actor, run, Edit({"status": Run.Status.APPROVED}, reason=reason))
        result_points.write(certificate)
        due_dates.after_approval(actor, certificate)
        Draft.objects.filter(run=run).delete()
        chain.append(RegisterEntry.Event.ISSUED, certificate)
        feed.announce("approved", run)
        feed.announce("updated", *(each for each in holders_of(certificate) if each != run.item))
        if certificate.replaces:
            feed.announce("superseded", certificate.replaces)
        jobs.enqueue("certificate", certificate.pk, certificate_id=certificate.pk)
    return certificate


def lock_for_approval(runs: Sequence[Run]) -> None:
    """Locks several runs for one transaction, in the order in which a single approval takes its locks.

    Otherwise it would hold the numbering while it waits for its next run, whose holder waits for the numbering.
    """
    locked = Run._base_manager.filter(pk__in=[run.pk for run in runs]).order_by("pk").select_for_update()
    instruments = list(locked.values_list("instrument", flat=True))
    advisory_lock(NUMBERING)
    list(Instrument._base_manager.filter(pk__in=instruments).order_by("pk").select_for_update().values_list("pk"))


def evaluated_again() -> Refusal:
    return Refusal("stale-evaluation", _("This run was evaluated again after you opened it. Review it anew."))


def obstacle(actor: User, run: Run) -> Refusal | None:
    """Says why this manager cannot approve this submitted run as it stands, if there is a reason."""
    snapshot = Snapshot(run)
    if changed := submission.changes_since(run.evaluation, snapshot):
        message = _("The evaluation is stale. Since it was made, this has changed: %(what)s.")
        return Refusal("stale-evaluation", message % {"what": ", ".join(changed)})
    found = findings.of_run(snapshot, run.evaluation)
    if unmet := [finding for finding in found if finding.blocks or finding.lacks_reason]:
        message = _("The run has findings that block it, or warnings without a reason. Return it to the technician.")
        return Refusal("blocked", message, [Problem(f"findings.{each.code}", each.message) for each in unmet])
    if took_part(actor, run) and not Laboratory.current().self_approval:
        message = _("You entered something that this run's results rest on, or submitted it. Another manager approves.")
        return Forbidden("four-eyes", message)
    return None


def _issue(actor: User, run: Run, evaluation: Evaluation, request: HttpRequest | None) -> Certificate:
    laboratory, particulars = Laboratory.current(), evaluation.particulars
    advisory_lock(NUMBERING)
    now = timezone.localtime()
    counter, _new = Counter.objects.select_for_update().get_or_create(year=now.year)
    counter.last += 1
    counter.save()
    number = laboratory.certificate_number(counter.year, counter.last)
    if Certificate.objects.filter(number=number).exists():
        message = _("The number pattern gives %(number)s, which is taken. Change it in the laboratory's profile.")
        raise Refusal("number-taken", message % {"number": number})
    words = [number, particulars["customer"]["name"], run.order_reference, run.instrument.search_text]
    certificate = Certificate(
        number=number,
        year=counter.year,
        sequence=counter.last,
        run=run,
        evaluation=evaluation,
        customer_id=particulars["customer"]["id"],
        instrument=run.instrument,
        replaces=amending.replaced_by(run),
        decision=evaluation.result["summary"]["decision"] or "",
        issued_on=now.date(),
        approved_at=now,
        approved_by=actor,
        signatory=person(actor),
        self_approved=took_part(actor, run),
        specimen=laboratory.is_demo,
        search_text=searchable(" ".join(words)),
        check_key=new_check_key(),
    )
    certificate.check_url = laboratory.link(certificate.check_path, request)
    certificate.save()
    certificate.relied_on.set({calibration_of(used)["id"] for used in particulars["subject"]["standards"]})
    return certificate
