"""The job that reads a file, and what pages and the API say of its outcome."""

from contextlib import suppress
from dataclasses import asdict

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibrations.logs import storage
from calibrations.runs.models.logs import LoggerBlock, LoggerContents, LoggerFile
from labsys.core import jobs, records
from labsys.core.documents import Document
from labsys.core.models import Job
from labsys.core.wording import moment
from labsys.metrology.text import fill
from labsys.tabular.errors import Ambiguous, Note, TableError
from labsys.tabular.logs import Log, read_log
from labsys.tabular.options import Options

JOB = "logger-file"
STATUSES = ("pending", "question", "failed", "done")
UNDATED = gettext_noop("The file does not give the day. When did it begin?")
MAX_CLOCK_CHANGES = 1000
READING_SHARE = 0.85


def request(file: LoggerFile) -> None:
    LoggerContents.objects.filter(file=file).delete()
    jobs.enqueue(JOB, file.pk, file_id=file.pk)


def compute(job: Job | None, file_id: int) -> None:
    file = LoggerFile.objects.get(pk=file_id)
    if file.removed or LoggerContents.objects.filter(file=file).exists():
        return
    outcome, blocks = _read(job, file)
    with transaction.atomic():
        # Answers that came meanwhile have a job of their own.
        if records.lock(file).version == file.version and not LoggerContents.objects.filter(file=file).exists():
            contents = LoggerContents.objects.create(file=file, outcome=outcome)
            for block in blocks:
                block.contents = contents
                block.save()


def _read(job: Job | None, file: LoggerFile) -> tuple[Document, list[LoggerBlock]]:
    def progress(share: float) -> None:
        if job:
            jobs.report_progress(job, READING_SHARE * share)

    try:
        log = read_log(bytes(file.original.content), Options(**file.answers), progress)
    except Ambiguous as doubt:
        return _question(doubt.option, doubt, [asdict(choice) for choice in doubt.choices]), []
    except TableError as error:
        return {"status": "failed", "error": _kept(error)}, []
    if not log.dated:
        return _question("start", Note(UNDATED), []), []
    return _description(log), list(storage.blocks_of(log))


def _question(option: str, note: Note, choices: list[Document]) -> Document:
    return {"status": "question", "question": {"option": option, "text": _kept(note), "choices": choices}}


def _description(log: Log) -> Document:
    steps = np.diff(log.elapsed)
    shifts = 60 * np.round(((log.times - log.times[0]).astype(np.int64) - log.elapsed) / 60)
    changes = (np.flatnonzero(np.diff(shifts)) + 1)[:MAX_CLOCK_CHANGES]
    return {
        "status": "done",
        "start": str(log.times[0]),
        "end": str(log.times[-1]),
        "seconds": float(log.elapsed[-1]),
        "rows": len(log.elapsed),
        "interval_seconds": round(float(np.median(steps[steps > 0])), 3) if (steps > 0).any() else 0.0,
        # From so many seconds on, the file's clock is so many ahead of the time that has passed.
        "clock_changes": [[float(log.elapsed[at]), float(shifts[at])] for at in changes],
        "serial": log.serial,
        "channels": [{"name": each.name, "unit": each.unit, **_range(each.values)} for each in log.channels],
        "notes": [_kept(note) for note in log.notes],
        "first_rows": log.preview,
    }


def _range(values: storage.Floats) -> Document:
    numbers = values[~np.isnan(values)]
    lowest, highest = (float(numbers.min()), float(numbers.max())) if len(numbers) else (None, None)
    counts = {"readings": len(numbers), "missing": len(values) - len(numbers)}
    return {**counts, "lowest": lowest, "highest": highest, "whole": bool((numbers == np.rint(numbers)).all())}


def _kept(note: Note) -> Document:
    return {"template": note.template, "parameters": note.parameters}


def _words(kept: Document) -> str:
    return fill(_(kept["template"]), kept["parameters"])


def outcome_of(file: LoggerFile) -> Document:
    """Describes how a file was read, in the reader's language. `contents` is there once the status is `done`."""
    blank = {"progress": 1.0, "error": None, "question": None, "contents": None}
    if file.removed:
        return {**blank, "status": "failed", "error": _("This file was removed from the run.")}
    with suppress(LoggerContents.DoesNotExist):
        found = file.contents.outcome
        if found["status"] == "done":
            words: Document = {"from": moment(found["start"]), "to": moment(found["end"])}
            words["notes"] = list(map(_words, found["notes"]))
            return {**blank, "status": "done", "contents": found | words}
        if found["status"] == "failed":
            return {**blank, "status": "failed", "error": _words(found["error"])}
        asked = found["question"]
        choices = [{**each, "label": each["label"] and _(each["label"])} for each in asked["choices"]]
        return {**blank, "status": "question", "question": {**asked, "text": _words(asked["text"]), "choices": choices}}
    job = jobs.latest(JOB, file.pk)
    if job and job.failed:
        return {**blank, "status": "failed", "error": job.error, "job": job}
    return {**blank, "status": "pending", "progress": job.progress if job else 0.0}
