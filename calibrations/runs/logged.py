"""The imported series that stand in a run. The bench asks every few seconds, so each is decoded and hashed once."""

import datetime
import json
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, Protocol, Self, runtime_checkable

from calibrations.kinds.base import GridRow, Subject
from calibrations.runs.models.logs import LoggerImport, LoggerWindow
from calibrations.runs.models.runs import Run
from labsys.core.documents import Document


@runtime_checkable
class LoggedKind(Protocol):
    """What a kind supplies if its set points can be read from a logger's file."""

    def places(self, subject: Subject) -> dict[str, str]: ...
    def set_point_row(self, temperature: str, humidity: str) -> GridRow: ...
    def set_point_of(self, row: GridRow) -> tuple[float, float | None]: ...


class SharedSeries(dict[str, Any]):
    """Never changed, so a copy of a worksheet need not copy it."""

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


def digests(run: Run) -> dict[int, str]:
    """Returns the digests of the imported series, by point."""
    return dict(LoggerWindow.objects.filter(point__run=run).order_by("point").values_list("point", "digest"))


@lru_cache(maxsize=64)
def logged(digest: str) -> Document:
    text = LoggerWindow.objects.filter(digest=digest).values_list("logged", flat=True).first()
    if text is None:
        raise LoggerWindow.DoesNotExist
    # Readings repeat, so equal numbers share one object.
    return json.loads(text, parse_float=cache(float), parse_int=cache(int), object_hook=_shared)


def _shared(found: Document) -> Document:
    return SharedSeries(found) if isinstance(found.get("values"), list) else found


def days_of(window: Mapping[str, Any]) -> tuple[datetime.date, datetime.date]:
    """A logged window's first and last day, by the logger's clock as it was corrected."""
    first, last = (datetime.datetime.fromisoformat(window[end]).date() for end in ("start", "end"))
    return first, last


def importers(run: Run) -> list[int]:
    """All who imported into a stage that still has imported series: a later import builds on the earlier."""
    stages = LoggerWindow.objects.filter(point__run=run).values("source__stage")
    return list(LoggerImport.objects.filter(run=run, stage__in=stages).values_list("by", flat=True))


def in_force(run: Run) -> dict[str, LoggerImport]:
    """Returns the import in force, by stage."""
    return {each.stage: each for each in run.logger_imports.select_related("by").order_by("pk")}


def files_in_use(run: Run) -> set[int]:
    plans = [each.plan for each in in_force(run).values() if each.plan["windows"]]
    return {clock["file"] for plan in plans for clock in plan["files"]}
