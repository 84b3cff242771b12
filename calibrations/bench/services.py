"""Starting a run, and changing its set-up."""

import copy
from collections.abc import Mapping, Sequence

from django.db import transaction
from django.utils.translation import gettext as _

from calibrations.kinds.base import GridRow
from calibrations.orders import linking, returning, terms
from calibrations.orders.models import OrderItem
from calibrations.procedures.models import Procedure
from calibrations.runs import previews, readings
from calibrations.runs.forms import run_sections
from calibrations.runs.guards import open_run
from calibrations.runs.models.readings import Stage
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from instruments.register.models import Instrument
from labsys import metrology
from labsys.core import feed, records
from labsys.core.documents import set_at
from labsys.core.errors import Forbidden, Invalid, Problem, engine_refusals
from labsys.core.forms.checking import field_changes
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, Role, require

DOCUMENTS = ("setup", "standards", "inspection_faults")


def procedures_for(instrument: Instrument) -> list[Procedure]:
    usable = Procedure.objects.filter(kind=instrument.kind, retired=False).prefetch_related("revisions")
    return [procedure for procedure in usable.order_by("code") if procedure.in_force]


def blank_run(
    actor: User,
    instrument: Instrument,
    procedure: Procedure | None = None,
    *,
    item: OrderItem | None = None,
    last: Run | None = None,
) -> Run:
    """A run as it would start, not yet saved. The procedure may be left out where only one fits.

    It takes over the terms of the order's `item` and, by the same procedure, the set-up of the `last` run.
    """
    fitting = procedures_for(instrument)
    if procedure is None and last and last.revision.procedure in fitting:
        procedure = last.revision.procedure
    if instrument.archived:
        raise Invalid.at("instrument", _("This instrument is archived."))
    if instrument.incomplete:
        raise Invalid.at("instrument", instrument.why_incomplete)
    if not fitting:
        raise Invalid.at("procedure", _("No procedure is in force for this kind. A manager must approve one first."))
    if procedure is None and len(fitting) > 1:
        raise Invalid.at("procedure", _("Several procedures fit this instrument. Choose one."))
    if procedure is not None and procedure not in fitting:
        raise Invalid.at("procedure", _("This procedure is not in force for this kind of instrument."))
    revision = (procedure or fitting[0]).in_force
    assert revision is not None
    run = Run(instrument=instrument, revision=revision, started_by=actor, first_unit=instrument.unit)
    run.setup, run.decision_rule = copy.deepcopy(revision.defaults), revision.decision_rule
    for path, value in run.kind.initial_setup(Snapshot(run).subject).items():
        set_at(run, f"setup.{path}", value)
    if last and last.revision.procedure_id == revision.procedure_id:
        returning.take_over(run, last)
    if item:
        terms.take_over(run, item)
    return run


@transaction.atomic
def start(actor: User, run: Run, edit: Edit, points: Mapping[str, Sequence[GridRow]] | None = None) -> Run:
    """Saves a run from `blank_run`. A stage for which no points are given gets the last run's, or the proposed ones."""
    require(actor, Right.MEASURE)
    linking.link_new_run(run)
    terms.drop_later_receipt(run, edit.changes.get("started_on") or edit.changes.get("calibrated_on"))
    run = _apply(actor, run, edit)
    snapshot = Snapshot(run)
    if set(points or ()) - set(snapshot.stages):
        raise Invalid.at("points", _("There are readings as left only after an adjustment."))
    planned = {snapshot.stages[-1]: returning.points(snapshot), **(points or {})}
    for stage in snapshot.stages:
        readings.lay_out(actor, snapshot, stage, planned.get(stage))
    previews.request(Snapshot(run))
    return run


@transaction.atomic
def update(actor: User, run: Run, edit: Edit) -> Run:
    run = open_run(actor, run, edit.reason)
    before = Snapshot(run)
    # Points that are still the bare proposal follow a change of plan. Once typed in or moved, they stay.
    following = [stage for stage in Stage if readings.is_proposal(before, stage)]
    was_adjusted = run.adjusted
    run = _apply(actor, run, edit)
    after = Snapshot(run)
    if was_adjusted and not run.adjusted and readings.has_readings(run, Stage.AS_LEFT):
        raise Invalid.at("adjusted", _("There are readings as left. Clear them first."))
    for stage in after.stages:
        if stage in following or (stage == Stage.AS_LEFT and not after.rows[stage] and not was_adjusted):
            readings.lay_out(actor, after, stage, reason=edit.reason)
    previews.request(Snapshot(run))
    return run


@transaction.atomic
def cancel(actor: User, run: Run, reason: str) -> Run:
    reason = records.required_text("reason", reason, _("Say why the run is cancelled."))
    run = open_run(actor, run, reason)
    run = records.save(actor, run, Edit({"status": Run.Status.CANCELLED, "comment": reason}, reason=reason))
    feed.announce("cancelled", run)
    return run


def _apply(actor: User, run: Run, edit: Edit) -> Run:
    technician = edit.changes.get("technician")
    if technician and technician != run.technician and Role.INTEGRATION not in actor.roles:
        raise Forbidden("not-allowed", _("Only an integration names who measured. A person enters their own readings."))
    changes = field_changes(edit.changes, run_sections(run, Snapshot(run).subject), *DOCUMENTS)
    was_adjusted = run.adjusted and not run._state.adding
    run = records.save(actor, run, Edit(changes, edit.seen, edit.reason))
    if run.adjusted and not was_adjusted:
        terms.check_consent(run)
    snapshot = Snapshot(run)
    try:
        with engine_refusals():
            metrology.parse(snapshot.worksheet_of(snapshot.stages[-1]))
    except Invalid as invalid:
        raise Invalid(*(Problem(_in_run(p.path), p.message) for p in invalid.problems)) from None
    return run


def _in_run(worksheet_path: str) -> str:
    section = worksheet_path.partition(".")[0]
    if section in ("decision_rule", "cmc", "standards", "instrument", "readings", ""):
        return worksheet_path
    return f"setup.{worksheet_path}"
