"""Who received each revision of a procedure, and their word that they have read it."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.procedures.models import Distribution, Procedure, Revision
from labsys.core import records
from labsys.core.errors import Forbidden, Invalid, Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require


def can_receive(user: User) -> bool:
    return user.is_person and user.is_active


def awaited(user: User) -> QuerySet[Distribution]:
    """What this person has yet to acknowledge. A revision that is no longer in use is not asked for."""
    return Distribution.objects.select_related("revision__procedure").filter(
        recipient=user,
        acknowledged_at=None,
        revision__status=Revision.Status.APPROVED,
        revision__procedure__retired=False,
    )


@transaction.atomic
def distribute(actor: User, revision: Revision, people: Iterable[User]) -> list[Distribution]:
    """Distributes a revision. Whoever has it already keeps their first record."""
    require(actor, Right.CONTROL)
    revision = _in_force(revision)
    copies = {copy.recipient_id: copy for copy in revision.distributions.all()}
    found = []
    for person in people:
        if not can_receive(person):
            raise Invalid.at("recipient", _("A procedure goes only to the laboratory's people who may sign in."))
        if person.pk not in copies:
            copy = Distribution(revision=revision, recipient=person, distributed_by=actor)
            copies[person.pk] = records.save(actor, copy, Edit({}))
        found.append(copies[person.pk])
    return found


def to_authorised(actor: User, procedure: Procedure) -> None:
    if revision := procedure.in_force:
        distribute(actor, revision, filter(can_receive, User.objects.filter(authorisations__procedure=procedure)))


@transaction.atomic
def acknowledge(actor: User, copy: Distribution) -> Distribution:
    if actor.pk != copy.recipient_id:
        raise Forbidden("not-allowed", _("Only its recipient can acknowledge a revision."))
    _in_force(copy.revision)
    copy = records.lock(copy)
    return records.save(actor, copy, Edit({"acknowledged_at": copy.acknowledged_at or timezone.now()}))


def _in_force(revision: Revision) -> Revision:
    revision = records.lock(revision)
    if revision.status != Revision.Status.APPROVED:
        raise Refusal("not-in-force", _("%(revision)s is not in force.") % {"revision": revision})
    return revision
