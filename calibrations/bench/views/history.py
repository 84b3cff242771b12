"""A run's history: its set-up, its steps and every value that its cells have held."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from calibrations.bench.views.unsaved import unsaved_entries
from calibrations.kinds.base import NOMINAL, GridColumn, Subject
from calibrations.logs import account
from calibrations.runs.forms import run_sections
from calibrations.runs.models.readings import Point, Reading, Stage
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys.core.forms.layout import Section, model_fields
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.history import Change, Entry, entries_of, history_page
from labsys.core.wording import as_typed


def run_entries(run: Run) -> list[Entry]:
    subject = Snapshot(run).subject
    layout = [
        Section("", model_fields(Run, "status", "adjusted", "technician", "readdressed_to")),
        *run_sections(run, subject),
    ]
    logged = [*account.file_entries(run), *account.import_entries(run)]
    return [*entries_of(run, lambda then: layout), *_reading_entries(run, subject), *unsaved_entries(run), *logged]


def corrections(run: Run) -> list[Entry]:
    """Values that someone typed and that were then typed over or removed, for the approver to see."""
    typed = _reading_entries(run, Snapshot(run).subject, only_corrections=True)
    return [*typed, *unsaved_entries(run), *account.import_entries(run, only_corrections=True)]


def _reading_entries(run: Run, subject: Subject, *, only_corrections: bool = False) -> list[Entry]:
    points = {point.pk: point for point in run.points.all()}
    copies = Reading.history.filter(point_id__in=points).select_related("history_user").order_by("history_id")
    texts: dict[tuple[int, str], str] = {}
    nominals: dict[int, str] = {}
    measured = set(Snapshot(run).window_digests)
    entries = []
    for copy in copies:
        point, old = points[copy.point_id], texts.get((copy.point_id, copy.column), "")
        texts[point.pk, copy.column] = copy.text
        if copy.column == NOMINAL and copy.text:
            nominals[point.pk] = copy.text
        # Moving a point is no correction until it has a reading.
        if copy.column not in run.kind.planned_columns:
            measured.add(point.pk)
        if only_corrections and not (old and point.pk in measured):
            continue
        column = run.kind.columns(subject, point.group).get(copy.column)
        what, change = point_name(point, nominals.get(point.pk, "")), reading_change(column, old, copy)
        entries.append(Entry(copy.history_date, copy.history_user, what, [change], copy.history_change_reason or ""))
    return entries


def point_name(point: Point, nominal: str) -> str:
    return _("%(stage)s, point %(nominal)s") % {"stage": Stage(point.stage).label, "nominal": as_typed(nominal)}


def reading_change(column: GridColumn | None, old: str, copy: Any) -> Change:
    """`column` is None once the run's grid no longer has it."""
    return Change(f"{column.label} {column.hint}".strip() if column else copy.column, old, copy.text)


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    return history_page(request, run, run_entries(run))
