import copy
from collections.abc import Mapping
from itertools import count

from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from calibrations.kinds.base import kind_named
from calibrations.procedures import distribution
from calibrations.procedures.forms import revision_sections
from calibrations.procedures.models import Procedure, Revision
from instruments.equipment.kinds import INSTRUMENT_KINDS
from labsys import metrology
from labsys.core import records
from labsys.core.errors import Invalid, Refusal, engine_refusals
from labsys.core.forms.checking import field_changes
from labsys.core.languages import further_languages
from labsys.core.models import StoredFile, User
from labsys.core.records import Edit
from labsys.core.rights import Right, require
from labsys.metrology.worksheet import DecisionRule


def usual_procedure(kind: str) -> Procedure:
    """Not yet saved: under the kind's usual title, and its usual code or the next that is free."""
    behaviour = kind_named(kind)
    letter, _dash, number = behaviour.usual_code.partition("-")
    taken = set(Procedure.objects.values_list("code", flat=True))
    if behaviour.usual_code in taken:
        taken |= {kind_named(name).usual_code for name in INSTRUMENT_KINDS.kinds}
    code = next(code for n in count(int(number)) if (code := f"{letter}-{n:02}") not in taken)
    titles = {each: translation.override(each)(_)(behaviour.usual_title) for each in further_languages()}
    translations = {each: {"title": title} for each, title in titles.items() if title != behaviour.usual_title}
    return Procedure(kind=kind, code=code, title=behaviour.usual_title, translations=translations)


@transaction.atomic
def save_procedure(actor: User, procedure: Procedure, edit: Edit) -> Procedure:
    """A new procedure gets its first revision, as a draft with the kind's usual defaults."""
    require(actor, Right.CONTROL)
    is_new = procedure.pk is None
    if not is_new and edit.changes.get("kind", procedure.kind) != procedure.kind:
        raise Invalid.at("kind", _("The kind cannot change. Write a new procedure."))
    fixed = ("code", "title", *(f"title_{code}" for code in further_languages()))
    for name in () if is_new or not procedure.in_force else fixed:
        if (given := getattr(procedure, name)) and edit.changes.get(name, given) != given:
            raise Invalid.at(name, _("An approved procedure keeps its code and title. Retire it, and write a new one."))
    procedure = records.save(actor, procedure, edit)
    if is_new:
        defaults = procedure.behaviour.procedure_defaults()
        first = Revision(procedure=procedure, number=1, author=actor, defaults=defaults)
        records.save(actor, first, Edit({"decision_rule": {"kind": "non-binary"}}))
    elif edit.touches("authorised"):
        distribution.to_authorised(actor, procedure)
    return procedure


@transaction.atomic
def authorise(actor: User, changes: Mapping[tuple[int, int], bool], reason: str = "") -> None:
    """Grants or withdraws, by the ids of a procedure and a person. All other authorisations stay as they now are."""
    require(actor, Right.CONTROL)
    for procedure in Procedure.objects.select_for_update().filter(pk__in=[pk for pk, _who in changes]).order_by("pk"):
        states = dict.fromkeys(procedure.authorised, True)
        states |= {person: granted for (pk, person), granted in changes.items() if pk == procedure.pk}
        people = sorted(person for person, granted in states.items() if granted)
        save_procedure(actor, procedure, Edit({"authorised": people}, reason=reason))


@transaction.atomic
def draft_revision(actor: User, procedure: Procedure) -> Revision:
    """The procedure's draft, which is made from its latest revision if there is none."""
    require(actor, Right.CONTROL)
    latest = records.lock(procedure).revisions.all()[0]
    if latest.status == Revision.Status.DRAFT:
        return latest
    draft = Revision(procedure=procedure, number=latest.number + 1, author=actor)
    carried = {"defaults": copy.deepcopy(latest.defaults), "decision_rule": latest.decision_rule}
    return records.save(actor, draft, Edit(carried))


@transaction.atomic
def save_revision(actor: User, revision: Revision, edit: Edit) -> Revision:
    require(actor, Right.CONTROL)
    revision = _draft(revision)
    changes = field_changes(edit.changes, revision_sections(revision), "defaults")
    revision = records.save(actor, revision, Edit(changes, edit.seen, edit.reason))
    revision.procedure.behaviour.check_defaults(revision.defaults)
    if revision.decision_rule is not None:
        with engine_refusals("decision_rule"):
            if metrology.validate(DecisionRule, revision.decision_rule).width is not None:
                raise Invalid.at("decision_rule.width", _("A fixed width has a unit, and so belongs to a run."))
    return revision


@transaction.atomic
def attach_document(actor: User, revision: Revision, document: StoredFile | None, reason: str = "") -> Revision:
    """Approval freezes it. The next revision starts without one, since a document bears its revision's number."""
    require(actor, Right.CONTROL)
    return records.save(actor, _draft(revision), Edit({"document": document}, reason=reason))


@transaction.atomic
def approve_revision(actor: User, revision: Revision) -> Revision:
    require(actor, Right.CONTROL)
    procedure = records.lock(revision.procedure)
    seen, revision = revision.version, _draft(revision)
    if revision.version != seen:
        raise Refusal("changed-meanwhile", _("The draft changed after you opened it. Read it again."))
    procedure.behaviour.check_defaults(revision.defaults)
    if former := procedure.in_force:
        records.required_text("changes", revision.changes, _("Say in the revision what changed, and then approve it."))
        records.save(actor, former, Edit({"status": Revision.Status.SUPERSEDED}))
    approval = {"status": Revision.Status.APPROVED, "approved_by": actor, "approved_at": timezone.now()}
    revision = records.save(actor, revision, Edit(approval))
    distribution.to_authorised(actor, procedure)
    # Whoever approves a revision has read it.
    for own in revision.distributions.filter(recipient=actor):
        distribution.acknowledge(actor, own)
    return revision


def _draft(revision: Revision) -> Revision:
    revision = records.lock(revision)
    if revision.status != Revision.Status.DRAFT:
        raise Refusal("revision-approved", _("An approved revision never changes. Start a new one."))
    return revision
