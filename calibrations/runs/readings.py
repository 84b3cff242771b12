"""Points, and the values typed into them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibrations.kinds.base import NOMINAL, GridRow
from calibrations.runs import previews, receipts
from calibrations.runs.guards import open_run
from calibrations.runs.models.logs import LoggerWindow
from calibrations.runs.models.readings import Point, Reading, Stage
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys.core import records
from labsys.core.errors import Invalid, Problem, Refusal
from labsys.core.forms.fields import read_number
from labsys.core.models import User
from labsys.core.wording import as_typed

MAX_POINTS = 1000
MAX_TEXT_LENGTH = 500


@dataclass(frozen=True)
class Entry:
    """`seen` is the text that the sender saw in the cell, and `nominal` the point's. None holds whatever is there.

    An entry with a `key` is taken only once.
    """

    point: int
    column: str
    text: str
    seen: str | None = None
    nominal: str | None = None
    key: str | None = None


@transaction.atomic
def enter(actor: User, run: Run, entries: Sequence[Entry], reason: str = "") -> None:
    """Saves all the entries, or none. A problem's path is `readings.` and the entry's index."""
    run = open_run(actor, run, reason)
    snapshot = Snapshot(run)
    rows = {row.id: row for stage in snapshot.stages for row in snapshot.rows[stage]}
    named = Reading.objects.filter(point__in=rows.keys() & {entry.point for entry in entries})
    cells = {(each.point_id, each.column): each for each in named}
    known = receipts.outcomes(run, [entry.key for entry in entries])
    unreadable, overtaken = [], []
    for index, entry in enumerate(entries):
        path, text = f"readings.{index}", entry.text.strip()
        cell = cells.setdefault((entry.point, entry.column), Reading(point_id=entry.point, column=entry.column))
        if entry.key in known:
            if not known[entry.key]:
                overtaken.append(Problem(path, receipts.held_back()))
        elif entry.point not in rows:
            unreadable.append(Problem(path, _("This run has no such point. It may have been removed.")))
        elif why := _unreadable(snapshot, rows[entry.point].group, entry.column, text):
            unreadable.append(Problem(path, why))
        elif cell.text == text:
            continue
        elif entry.seen is not None and not _was_seen(cell, entry.seen):
            overtaken.append(Problem(path, _meanwhile(cell)))
        elif entry.nominal is not None and not _was_seen(cells[entry.point, NOMINAL], entry.nominal):
            overtaken.append(Problem(f"{path}.nominal", _moved(cells[entry.point, NOMINAL], entry.nominal)))
        else:
            _write(actor, cell, text, reason, entered_by=actor)
    if unreadable:
        raise Invalid(*unreadable)
    if overtaken:
        raise Refusal("changed-meanwhile", _("Someone else changed these cells after you saw them."), overtaken)
    receipts.issue(run, [entry.key for entry in entries if entry.key not in known], saved=True)
    previews.keep_up(snapshot.with_new_readings())


@transaction.atomic
def add_point(actor: User, run: Run, stage: str, row: GridRow, reason: str = "") -> Point:
    run = open_run(actor, run, reason)
    snapshot = Snapshot(run)
    if stage not in snapshot.stages:
        raise Invalid.at("stage", _("There are readings as left only after an adjustment."))
    _check_count(len(snapshot.rows[stage]) + 1)
    _check_row(snapshot, row, "")
    point = _create(actor, run, stage, row, reason, planned=False)
    previews.keep_up(snapshot.with_new_readings())
    return point


@transaction.atomic
def remove_point(actor: User, run: Run, point_id: int, reason: str = "", seen: Mapping[str, str] | None = None) -> None:
    """Its values stay in the history. `seen` guards values that someone else has typed into it meanwhile."""
    run = open_run(actor, run, reason)
    point = run.points.filter(pk=point_id, removed=False).first()
    if point is None:
        raise Invalid.at("point", _("This run has no such point. It may have been removed."))
    if LoggerWindow.objects.filter(point=point).exists():
        message = _("This set point has readings from a logger's file. First untick it on the page of the file.")
        raise Refusal("point-has-log", message)
    for cell in point.readings.exclude(text="") if seen is not None else ():
        if not _was_seen(cell, (seen or {}).get(cell.column)):
            raise Refusal("changed-meanwhile", _meanwhile(cell))
    _remove(actor, point, reason, entered_by=actor)
    previews.keep_up(Snapshot(run))


def has_readings(run: Run, stage: str) -> bool:
    typed = Reading.objects.filter(point__run=run, point__stage=stage).exclude(entered_by=None)
    logged = LoggerWindow.objects.filter(point__run=run, point__stage=stage)
    return typed.exclude(text="").exclude(column=NOMINAL).exists() or logged.exists()


def is_proposal(snapshot: Snapshot, stage: str) -> bool:
    if any(row.logged for row in snapshot.rows[stage]):
        return False
    return stage in snapshot.stages and _contents(snapshot.rows[stage]) == _contents(_proposed(snapshot, stage))


def lay_out(
    actor: User, snapshot: Snapshot, stage: str, rows: Sequence[GridRow] | None = None, reason: str = ""
) -> None:
    """Gives a locked run's stage these points, or else the proposed ones, in place of those that it has."""
    rows = _proposed(snapshot, stage) if rows is None else rows
    _check_count(len(rows))
    for index, row in enumerate(rows):
        _check_row(snapshot, row, f"points.{index}.")
    # A point that is wanted again stays the same point: readings for it may be waiting on someone's device.
    missing, staying = _contents(rows), []
    for row in sorted(snapshot.rows[stage], key=lambda row: row.id):
        if (content := (row.group, dict(row.values))) in missing:
            missing.remove(content)
            staying.append(row)
    new = [GridRow(values, group) for group, values in missing]
    if _contents(snapshot.kind.arrange([*staying, *new])) != _contents(snapshot.kind.arrange(rows)):
        staying, new = [], list(rows)
    for point in snapshot.run.points.filter(stage=stage, removed=False).exclude(pk__in=[row.id for row in staying]):
        _remove(actor, point, reason, entered_by=None)
    for row in new:
        _create(actor, snapshot.run, stage, row, reason, planned=True)


def _proposed(snapshot: Snapshot, stage: str) -> list[GridRow]:
    return snapshot.kind.arrange(snapshot.kind.propose(snapshot.subject, snapshot.before_adjustment(stage)))


def _contents(rows: Sequence[GridRow]) -> list[tuple[str, dict[str, str]]]:
    return [(row.group, dict(row.values)) for row in rows]


def _check_count(count: int) -> None:
    if count > MAX_POINTS:
        raise Invalid.at("points", _("A run can have at most %(most)d points.") % {"most": MAX_POINTS})


def _check_row(snapshot: Snapshot, row: GridRow, path: str) -> None:
    columns = snapshot.kind.columns(snapshot.subject, row.group)
    if not columns:
        raise Invalid.at(f"{path}group", _("This kind of instrument has no such group of points."))
    for column, text in {NOMINAL: "", **row.values}.items():
        if why := _unreadable(snapshot, row.group, column, text.strip()):
            raise Invalid.at(f"{path}values.{column}", why)


def _unreadable(snapshot: Snapshot, group: str, column: str, text: str) -> str:
    columns = snapshot.kind.columns(snapshot.subject, group)
    if column not in columns:
        return _("There is no such column. There are: %(columns)s.") % {"columns": ", ".join(columns)}
    if not text:
        return _("A point needs its nominal value. To drop it, remove the point.") if column == NOMINAL else ""
    if len(text) > MAX_TEXT_LENGTH or "\0" in text:
        return _("This is too long for a cell, or is not text.")
    try:
        if columns[column].numeric and not columns[column].checked:
            read_number(text)
        else:
            snapshot.kind.check_cell(snapshot.subject, column, text)
    except ValidationError as error:
        return error.messages[0]
    return ""


def _was_seen(cell: Reading, seen: str | None) -> bool:
    """A Czech page shows a number's point as a comma."""
    return seen in (cell.text, cell.text.replace(".", ","))


def _meanwhile(cell: Reading) -> str:
    facts = {"who": cell.entered_by or _("Someone"), "value": as_typed(cell.text)}
    if not cell.text:
        return _("%(who)s cleared this cell meanwhile.") % facts
    return _("%(who)s entered %(value)s here meanwhile.") % facts


def _moved(nominal: Reading, seen: str) -> str:
    facts = {"who": nominal.entered_by or _("Someone"), "old": as_typed(seen), "new": as_typed(nominal.text)}
    return _("%(who)s moved this point from %(old)s to %(new)s meanwhile.") % facts


def _write(actor: User, cell: Reading, text: str, reason: str, *, entered_by: User | None) -> None:
    cell.text, cell.entered_by = text, entered_by
    records.keep(actor, cell, reason)


def _create(actor: User, run: Run, stage: str, row: GridRow, reason: str, *, planned: bool) -> Point:
    point = Point.objects.create(run=run, stage=Stage(stage), group=row.group)
    columns = run.kind.planned_columns
    for column, text in row.values.items():
        if text.strip():
            entered_by = None if planned and column in columns else actor
            _write(actor, Reading(point=point, column=column), text.strip(), reason, entered_by=entered_by)
    return point


def _remove(actor: User, point: Point, reason: str, *, entered_by: User | None) -> None:
    for cell in point.readings.exclude(text=""):
        _write(actor, cell, "", reason, entered_by=entered_by)
    point.removed = True
    point.save()
