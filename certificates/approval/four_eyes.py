"""Who took part in a run, and so may not approve it: whoever changed anything that its worksheets are made from."""

import copy
import datetime
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from calibrations.kinds.report import DECISIONS
from calibrations.orders import returning
from calibrations.runs import amending
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.readings import Reading
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from instruments.equipment.forms import IDENTITY
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.documents import set_at
from labsys.core.models import Record, User
from labsys.core.ui.history import state_in


def took_part(user: User, run: Run) -> bool:
    """Tells whether the user had a part in the run or the work that it amends. An undone change counts too."""
    work, now = [run, *(each.run for each in amending.predecessors(run))], Snapshot(run)
    return (
        any(_measured(user, each) or _set_up(user, each) for each in work)
        or _changed_equipment(user, now, since=work[-1].created_at)
        or _adopted_in_its_favour(user, now, work)
    )


def _measured(user: User, run: Run) -> bool:
    return (
        user.pk in (run.submitted_by_id, run.technician_id)
        or run.logger_imports.filter(by=user).exists()
        or run.logger_files.filter(uploaded_by=user).exists()
        or Reading.history.filter(point__run=run, entered_by=user).exists()
    )


def _set_up(user: User, run: Run) -> bool:
    now = Snapshot(run)
    for before, after in _steps(user, run, run.created_at):
        if before is None and amending.replaced_by(run):  # An amendment starts as a copy.
            continue
        if _differ(partial(_with_run, now), before or _unfilled(after), after):
            return True
    return False


def _changed_equipment(user: User, now: Snapshot, since: datetime.datetime) -> bool:
    """Looks for the user's changes to the instrument and the standards since the work began."""
    run = now.run
    standards = dict.fromkeys(standard for _role, standard in now.standards)
    instruments = [run.instrument, *run.instrument.merged_records.filter(kind=run.instrument.kind)]
    records: list[tuple[Record, Callable[[Any], Snapshot]]] = [
        (instrument, partial(_with_instrument, now)) for instrument in instruments
    ]
    for standard in standards:
        records.append((standard, partial(_with_standard, now, standard)))
        records += [(each, partial(_with_calibration, now, standard, each)) for each in standard.calibrations.all()]
    return any(
        _differ(snapshot_with, before, after)
        for record, snapshot_with in records
        for before, after in _steps(user, record, since)
        if before or not _is_taken_over(after)
    )


def _is_taken_over(record: Record) -> bool:
    """Tells whether it is a calibration with the very figures of one of our certificates, which two people saw."""
    if not (isinstance(record, StandardCalibration) and (own := getattr(record, "own", None))):
        return False
    standard = record.standard
    return bool(record.values == standard.behaviour.taken_from(standard.unit, own.certificate.evaluation.result))


def _adopted_in_its_favour(user: User, now: Snapshot, work: list[Run]) -> bool:
    """Tells whether the verdict was worse before the user adopted an analysis. Else adopting is just their duty."""
    run = now.run
    used = filter(None, (standard.last_calibration(run.calibrated_on) for _role, standard in now.standards))
    adopted = [
        after.updated_at
        for calibration in used
        for before, after in _steps(user, calibration, work[-1].created_at)
        if before and before.as_on(run.calibrated_on).values != after.as_on(run.calibrated_on).values
    ]
    if not (adopted and run.evaluation):
        return False
    earlier = Evaluation.objects.filter(run__in=work, created_at__lt=max(adopted))
    return any(_severity(each) > _severity(run.evaluation) for each in earlier)


def _severity(evaluation: Evaluation) -> int:
    decision = evaluation.result["summary"]["decision"] if evaluation.result else None
    return list(DECISIONS).index(decision) if decision else 0


def _steps(user: User, record: Record, since: datetime.datetime) -> Iterator[tuple[Any, Any]]:
    """Gives the record before and after each of this user's changes. Before it was created, it is None."""
    if not record.history.filter(history_user=user, history_date__gte=since).exists():
        return
    versions: list[Any] = [None, *record.history.order_by("history_id")]
    for earlier, later in pairwise(versions):
        if later.history_user_id == user.pk and later.history_date >= since:
            yield earlier and state_in(earlier), state_in(later)


def _differ(snapshot_with: Callable[[Any], Snapshot], before: Any, after: Any) -> bool:
    try:
        then, later = snapshot_with(before), snapshot_with(after)
        return then.run.setup != later.run.setup or then.digest != later.digest
    except (LookupError, TypeError, ValueError, ArithmeticError):
        # Today's readings do not fit that state, so nothing shows that the change was harmless.
        return True


def _unfilled(run: Run) -> Run:
    """Rebuilds the run as it would start with nothing chosen: from its procedure, the last run and agreed terms."""
    blank = copy.copy(run)
    blank.setup, blank.decision_rule = copy.deepcopy(run.revision.defaults), run.revision.decision_rule
    blank.standards, blank.cmc, blank.adjusted = {}, None, False
    for path, value in run.kind.initial_setup(Snapshot(blank).subject).items():
        set_at(blank, f"setup.{path}", value)
    if run.based_on:
        returning.take_over(blank, run.based_on)
    if complaint := getattr(run, "complaint", None):
        blank.decision_rule = complaint.certificate.run.decision_rule
    elif run.item and (order := run.item.order.history.filter(history_date__lte=run.created_at).first()):
        blank.decision_rule = order.decision_rule
    return blank


def _with_run(now: Snapshot, run: Run) -> Snapshot:
    snapshot = Snapshot(run)
    snapshot.rows = now.rows
    return snapshot


def _with_instrument(now: Snapshot, instrument: Any) -> Snapshot:
    if instrument is None:
        raise LookupError("It was registered after the work began, and then merged with the one that was measured.")
    run = copy.copy(now.run)
    run.instrument = instrument
    return _with_run(now, run)


def _with_standard(now: Snapshot, standard: Standard, state: Standard | None) -> Snapshot:
    """Puts in a standard's other state. A worksheet names its standards, but a name alters no result."""
    state = state or standard
    for name in IDENTITY:
        setattr(state, name, getattr(standard, name))
    snapshot = _with_run(now, now.run)
    snapshot.standards = [(role, state if each == standard else each) for role, each in now.standards]
    return snapshot


def _with_calibration(
    now: Snapshot, standard: Standard, calibration: StandardCalibration, state: StandardCalibration | None
) -> Snapshot:
    """Puts in a calibration's other state. Its corrections stay as they are: see `_adopted_in_its_favour`."""
    calibrations = [each for each in standard.calibrations.all() if each != calibration]
    if state:
        state.corrections = calibration.corrections
        calibrations.append(state)
    then: Any = copy.copy(standard)
    then._prefetched_objects_cache = {"calibrations": calibrations}
    return _with_standard(now, standard, then)
