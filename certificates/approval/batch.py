"""Approving several runs with one password. Each passes the same checks as one approved alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _

from calibrations.runs.guards import locked_in
from calibrations.runs.models.runs import Run
from certificates.approval import services as approval
from certificates.approval.models import Acceptance
from certificates.register.models import Certificate
from labsys.core.accounts.people import confirm_password
from labsys.core.errors import Refusal
from labsys.core.models import Laboratory, User
from labsys.core.rights import Right, require

# A run, and the id of the evaluation that was reviewed.
Reviewed = tuple[Run, int]


class LeftOut(NamedTuple):
    run: Run
    refusal: Refusal


@dataclass
class Outcome:
    issued: list[Certificate] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)


def proof_of_opening(actor: User, evaluation_id: int | None) -> str:
    """Makes a token that only the review page gives out, so whoever has it was shown this evaluation."""
    return salted_hmac("opened-for-review", f"{actor.pk}:{evaluation_id}", algorithm="sha256").hexdigest()


@transaction.atomic
def accept(actor: User, run: Run, evaluation_id: int, proof: str) -> None:
    require(actor, Right.APPROVE)
    if not constant_time_compare(proof, proof_of_opening(actor, evaluation_id)):
        raise Refusal("not-opened", _("Open this run's review page, and accept it there."))
    run = locked_in(run, Run.Status.SUBMITTED)
    if refusal := obstacle(actor, run, evaluation_id):
        raise refusal
    Acceptance.objects.update_or_create(manager=actor, run=run, defaults={"evaluation_id": evaluation_id})


def take_back(actor: User, run_id: int) -> None:
    Acceptance.objects.filter(manager=actor, run=run_id).delete()


def accepted_by(actor: User) -> QuerySet[Acceptance]:
    """Lists a manager's acceptances in their order, without those that have been approved since."""
    return Acceptance.objects.filter(manager=actor).exclude(run__status=Run.Status.APPROVED).order_by("pk")


def unreviewed(actor: User) -> QuerySet[Run]:
    """Returns the queue, without what this manager has accepted as it stands."""
    waiting = Run.objects.filter(status=Run.Status.SUBMITTED).order_by("submitted_at", "pk")
    return waiting.exclude(evaluation__in=accepted_by(actor).values("evaluation"))


def next_after(actor: User, run: Run) -> Run | None:
    """Finds the next run in the queue, past any that only another manager may approve."""
    later = Q(submitted_at__gt=run.submitted_at) | Q(submitted_at=run.submitted_at, pk__gt=run.pk)
    alone = Laboratory.current().self_approval
    runs = unreviewed(actor).filter(later).iterator(20)
    return next((each for each in runs if alone or not approval.took_part(actor, each)), None)


def obstacle(actor: User, run: Run, evaluation_id: int) -> Refusal | None:
    if run.status != Run.Status.SUBMITTED:
        message = _("This run no longer waits for approval. Its status is: %(status)s.")
        return Refusal(f"run-{run.status}", message % {"status": run.get_status_display()})
    if run.evaluation_id != evaluation_id:
        return approval.evaluated_again()
    return approval.obstacle(actor, run)


def approve_accepted(
    actor: User, listed: Sequence[Reviewed], password: str, request: HttpRequest | None = None
) -> Outcome:
    """Approves those that the manager saw listed over the password, and nothing that they accepted since."""
    accepted = set(Acceptance.objects.filter(manager=actor).values_list("run", "evaluation"))
    outcome = approve_all(actor, [each for each in listed if (each[0].pk, each[1]) in accepted], password, request)
    refusal = Refusal("not-accepted", _("You have not accepted this run as it was listed."))
    outcome.left_out += [LeftOut(run, refusal) for run, seen in listed if (run.pk, seen) not in accepted]
    Acceptance.objects.filter(run__in=[each.run_id for each in outcome.issued]).delete()
    return outcome


def approve_all(
    actor: User, reviewed: Sequence[Reviewed], password: str, request: HttpRequest | None = None
) -> Outcome:
    """Issues each in a transaction of its own, so that one refusal holds up no other."""
    require(actor, Right.APPROVE)
    confirm_password(actor, password, request)
    if connection.in_atomic_block:  # As with an Idempotency-Key: no lock is then given back until the last is issued.
        approval.lock_for_approval([run for run, _evaluation in reviewed])
    outcome = Outcome()
    for run, evaluation_id in reviewed:
        try:
            outcome.issued.append(approval.approve_confirmed(actor, run, evaluation_id, request))
        except Refusal as refusal:
            run.refresh_from_db()
            outcome.left_out.append(LeftOut(run, obstacle(actor, run, evaluation_id) or refusal))
    return outcome
