"""Exports the audit log: a short one within the request, and a long one by a job, which the same address waits for."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from labsys.core import jobs
from labsys.core.db.locks import advisory_lock
from labsys.core.errors import Invalid, Pending, Refusal
from labsys.core.files.downloads import check_form, file_download, table_download, table_file
from labsys.core.models import Job, User
from quality.audit.log import AuditLog
from quality.audit.models import AuditExport

JOB = "audit-export"
MAX_ENTRIES_IN_A_REQUEST = 2000
MAX_ENTRIES = 500_000
# A file that nobody came for must not pass for the present log.
FRESH = timedelta(minutes=10)


def download_export(actor: User, log: AuditLog, form: str, seconds: float) -> HttpResponse:
    """Responds with the export, or raises `Pending` after these seconds. Asking again waits for the same one."""
    check_form(form)
    if (export := _waiting(actor, log, form).first()) is None:
        if (entries := log.count(MAX_ENTRIES + 1)) <= MAX_ENTRIES_IN_A_REQUEST:
            return table_download(form, log.title, log.headings(), log.lines())
        if entries > MAX_ENTRIES:
            message = _("An export is limited to %(most)d entries. Export a shorter period at a time.")
            raise Invalid.at("export", message % {"most": MAX_ENTRIES})
        export = _start(actor, log, form)
    this = AuditExport.objects.filter(pk=export.pk)
    jobs.wait_until(lambda: not _unfinished(jobs.latest(JOB, export.pk)), seconds)
    job = jobs.latest(JOB, export.pk)
    if job and job.failed:
        this.delete()  # So that asking again starts anew.
        raise Refusal("export-failed", _("The export could not be made: %(why)s") % {"why": job.error})
    if (content := this.exclude(finished_at=None).values_list("content", flat=True).first()) is None:
        raise Pending("export-pending", _("The export is still being made. Ask again in a moment."))
    this.delete()
    return file_download(form, log.title, content)


def export_job(actor: User, log: AuditLog, form: str) -> Job | None:
    """Finds the job of the export that this person is waiting for."""
    export = _waiting(actor, log, form).first()
    return jobs.latest(JOB, export.pk) if export else None


def forget_export(actor: User, log: AuditLog, form: str) -> None:
    _waiting(actor, log, form).delete()


def make_export(job: Job, export_id: int) -> None:
    unfinished = AuditExport.objects.filter(pk=export_id, finished_at=None)
    if (export := unfinished.first()) is None:
        return
    log = AuditLog(export.filters)
    if not log.is_valid():
        raise log.refusal()
    entries = log.count(MAX_ENTRIES) or 1
    lines = log.lines(lambda done: jobs.report_progress(job, min(1, done / entries)))
    unfinished.update(content=table_file(export.form, log.headings(), lines), finished_at=timezone.now())


def forget_outdated(job: Job) -> None:
    AuditExport.outdated().delete()


def _unfinished(job: Job | None) -> bool:
    return job is not None and job.unfinished


def _alike(log: AuditLog, form: str) -> dict[str, Any]:
    return {"language": translation.get_language(), "form": form, "filters": log.filters}


def _waiting(actor: User, log: AuditLog, form: str) -> QuerySet[AuditExport]:
    alike = AuditExport.objects.filter(requested_by=actor, **_alike(log, form))
    return alike.exclude(finished_at__lt=timezone.now() - FRESH).defer("content").order_by("-pk")


@transaction.atomic
def _start(actor: User, log: AuditLog, form: str) -> AuditExport:
    advisory_lock(f"start {JOB}")
    if (export := _waiting(actor, log, form).first()) is None:
        export = AuditExport.objects.create(requested_by=actor, **_alike(log, form))
        jobs.enqueue(JOB, export.pk, export_id=export.pk)
    return export
