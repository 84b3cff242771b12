"""A new draft with all that an approved run holds."""

from typing import Any, TypeVar

from django.db.models import Model

from calibrations.runs.models.logs import LoggerContents, LoggerWindow
from calibrations.runs.models.readings import Reading
from calibrations.runs.models.runs import Run
from labsys.core import records
from labsys.core.models import User

M = TypeVar("M", bound=Model)


def copy_of(actor: User, old: Run, comment: str) -> Run:
    """Readings keep who entered them, and the history says who copied them.

    The time of submission stays too, so that every change needs a reason.
    """
    run = _like(old, status=Run.Status.DRAFT, evaluation=None, submitted_by=None, started_by=actor, comment=comment)
    run.version, run.readdressed_to, run.instrument = 0, None, old.instrument.survivor
    records.keep(actor, run, comment)
    points = {}
    for point in old.points.filter(removed=False).order_by("pk"):
        points[point.pk] = _saved(point, run=run)
    for reading in Reading.objects.filter(point__in=points).exclude(text="").order_by("pk"):
        records.keep(actor, _like(reading, point=points[reading.point_id]), comment)
    files = _copy_files(actor, old, run, comment)
    ids = {"file": files, "point": {pk: point.pk for pk, point in points.items()}}
    imports = {
        each.pk: _saved(each, run=run, plan=_renumbered(each.plan, ids)) for each in old.logger_imports.order_by("pk")
    }
    for window in LoggerWindow.objects.filter(point__in=points):
        _saved(window, point=points[window.point_id], source=imports[window.source_id])
    return run


def _copy_files(actor: User, old: Run, run: Run, comment: str) -> dict[int, int]:
    files = {}
    for original in old.logger_files.order_by("pk"):
        # Saving advances the version to the one that the imports name.
        file = _like(original, run=run, version=original.version - 1)
        records.keep(actor, file, comment)
        files[original.pk] = file.pk
        for contents in LoggerContents.objects.filter(file=original):
            copied = _saved(contents, file=file)
            for block in contents.blocks.order_by("pk").iterator(20):
                _saved(block, contents=copied)
    return files


def _renumbered(plan: Any, ids: dict[str, dict[int, int]]) -> Any:
    """Points an import's plan at the copies of its files and points. A point that was removed has none."""
    if isinstance(plan, dict):
        return {key: ids[key].get(value) if key in ids else _renumbered(value, ids) for key, value in plan.items()}
    return [_renumbered(each, ids) for each in plan] if isinstance(plan, list) else plan


def _like(record: M, **changes: Any) -> M:
    kept = [each for each in record._meta.fields if not each.unique and each.name != "created_at"]
    copy = type(record)(**{each.attname: getattr(record, each.attname) for each in kept})
    for name, value in changes.items():
        setattr(copy, name, value)
    return copy


def _saved(record: M, **changes: Any) -> M:
    copy = _like(record, **changes)
    copy.save()
    return copy
