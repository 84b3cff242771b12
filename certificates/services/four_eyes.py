"""Who took part in a run, and so may not approve it: whoever changed anything that its worksheets are made from."""

import copy
import datetime
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from calibrations import amending
from calibrations.models import Reading, Run
from calibrations.snapshot import Snapshot
from instruments.layouts import IDENTITY
from instruments.models import Standard, StandardCalibration
from labsys.core.documents import set_at
from labsys.core.models import Record, User
from labsys.core.pages.history import state_in


def took_part(user: User, run: Run) -> bool:
    """A change that was later undone counts too, and so does a part in the work that this run amends."""
    work = [run]
    while replaced := amending.replaced_by(work[-1]):
        work.append(replaced.run)
    return any(_measured(user, each) or _set_up(user, each) for each in work) or _changed_equipment(
        user, run, since=work[-1].created_at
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


def _changed_equipment(user: User, run: Run, since: datetime.datetime) -> bool:
    """The instrument and the standards, from the start of the work. What stood before is the laboratory's data."""
    now = Snapshot(run)
    standards = dict.fromkeys(standard for _role, standard in now.standards)
    records: list[tuple[Record, Callable[[Any], Snapshot]]] = [(run.instrument, partial(_with_instrument, now))]
    for standard in standards:
        records.append((standard, partial(_with_standard, now, standard)))
        records += [(each, partial(_with_calibration, now, standard, each)) for each in standard.calibrations.all()]
    return any(
        _differ(snapshot_with, before, after)
        for record, snapshot_with in records
        for before, after in _steps(user, record, since)
    )


def _steps(user: User, record: Record, since: datetime.datetime) -> Iterator[tuple[Any, Any]]:
    """The record before and after each of this user's changes. Before it was created, it is None."""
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
    """The run as its procedure and its instrument alone would have started it."""
    blank = copy.copy(run)
    blank.setup, blank.decision_rule = copy.deepcopy(run.revision.defaults), run.revision.decision_rule
    blank.standards, blank.cmc, blank.adjusted = {}, None, False
    for path, value in run.kind.initial_setup(Snapshot(blank).subject).items():
        set_at(blank, f"setup.{path}", value)
    return blank


def _with_run(now: Snapshot, run: Run) -> Snapshot:
    snapshot = Snapshot(run)
    snapshot.rows = now.rows
    return snapshot


def _with_instrument(now: Snapshot, instrument: Any) -> Snapshot:
    run = copy.copy(now.run)
    run.instrument = instrument
    return _with_run(now, run)


def _with_standard(now: Snapshot, standard: Standard, state: Standard | None) -> Snapshot:
    """A worksheet names its standards, but a name alters no result."""
    state = state or standard
    for name in IDENTITY:
        setattr(state, name, getattr(standard, name))
    snapshot = _with_run(now, now.run)
    snapshot.standards = [(role, state if each == standard else each) for role, each in now.standards]
    return snapshot


def _with_calibration(
    now: Snapshot, standard: Standard, calibration: StandardCalibration, state: StandardCalibration | None
) -> Snapshot:
    """Adopting an impact analysis is a manager's own duty, like approving a procedure, and so does not count."""
    calibrations = [each for each in standard.calibrations.all() if each != calibration]
    if state:
        state.corrections = calibration.corrections
        calibrations.append(state)
    then: Any = copy.copy(standard)
    then._prefetched_objects_cache = {"calibrations": calibrations}
    return _with_standard(now, standard, then)
