"""Adding a file to a run, answering what it leaves open, and taking it away again."""

from collections.abc import Mapping

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibrations.logs import reading
from calibrations.runs import logged
from calibrations.runs.guards import open_run
from calibrations.runs.logged import LoggedKind
from calibrations.runs.models.logs import LoggerContents, LoggerFile
from calibrations.runs.models.runs import Run
from labsys.core import records
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import StoredFile, User
from labsys.core.records import Edit
from labsys.tabular.errors import TableError
from labsys.tabular.options import Options

MAX_FILES = 50


def logged_kind(run: Run) -> LoggedKind:
    kind = run.kind
    if not isinstance(kind, LoggedKind):
        raise Refusal("takes-no-logs", _("This kind of run does not take its readings from a logger's file."))
    return kind


def all_files() -> QuerySet[LoggerFile]:
    return LoggerFile.objects.select_related("original", "contents", "uploaded_by").defer("original__content")


def files_of(run: Run) -> list[LoggerFile]:
    return list(all_files().filter(run=run, removed=False).order_by("pk"))


@transaction.atomic
def add(actor: User, run: Run, original: StoredFile, reason: str = "") -> LoggerFile:
    """Queues its reading. The same bytes a second time give the file that the run has already."""
    run = open_run(actor, run, reason)
    logged_kind(run)
    if not original.size:
        raise Invalid.at("file", _("The file is empty."))
    present = files_of(run)
    if same := next((each for each in present if each.original.sha256 == original.sha256), None):
        return same
    if len(present) >= MAX_FILES:
        raise Invalid.at("file", _("A run can have at most %(most)d files.") % {"most": MAX_FILES})
    file = records.save(actor, LoggerFile(run=run, uploaded_by=actor), Edit({"original": original}, reason=reason))
    reading.request(file)
    return file


@transaction.atomic
def answer(
    actor: User, file: LoggerFile, answers: Mapping[str, str], reason: str = "", version: int | None = None
) -> LoggerFile:
    """Reads the file again. Earlier answers stand, but for those that are now empty."""
    file = _changeable(actor, file, reason, version)
    merged = {name: value for name, value in {**file.answers, **answers}.items() if value}
    try:
        Options(**merged).check()
    except TableError as error:
        raise Invalid.at("answers", error.message) from None
    file = records.save(actor, file, Edit({"answers": merged}, reason=reason))
    reading.request(file)
    return file


@transaction.atomic
def remove(actor: User, file: LoggerFile, reason: str = "", version: int | None = None) -> LoggerFile:
    """The original stays, and the history names it."""
    file = records.save(actor, _changeable(actor, file, reason, version), Edit({"removed": True}, reason=reason))
    LoggerContents.objects.filter(file=file).delete()
    return file


def _changeable(actor: User, file: LoggerFile, reason: str, version: int | None) -> LoggerFile:
    run = open_run(actor, file.run, reason)
    file = records.lock(file)
    if file.removed or version not in (None, file.version):
        raise Refusal("changed-meanwhile", _("%(file)s was changed or removed after you saw it.") % {"file": file})
    if file.pk in logged.files_in_use(run):
        message = _("The run has readings from %(file)s. Take them out first.") % {"file": file}
        raise Refusal("file-in-use", message)
    return file
