"""The ways to ask for a PDF, and to wait for the job that makes it."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from calibrations.runs.models.runs import Run
from certificates.register.models import Certificate, Draft
from labsys.core import jobs
from labsys.core.errors import Pending, Refusal
from labsys.core.files.downloads import download
from labsys.core.models import Job

WAIT_SECONDS = 20


def job_of(certificate: Certificate) -> Job | None:
    """Returns the job that has yet to make its PDF, and moves it before any backlog: someone is waiting."""
    job = None if certificate.files.filter(format="pdf").exists() else jobs.latest("certificate", certificate.pk)
    if job:
        jobs.hurry(job)
    return job


def certificate_file(certificate: Certificate, form: str = "pdf") -> bytes:
    """Returns the `pdf` or the `dcc`, after waiting for it to be made."""
    if job := job_of(certificate):
        _wait_for(job)
    if file := certificate.files.filter(format=form).first():
        return bytes(file.content)
    raise Refusal("no-such-file", _("This certificate was issued without such a file."))


def certificate_download(certificate: Certificate, form: str = "pdf") -> HttpResponse:
    extension = {"pdf": "pdf", "dcc": "xml"}[form]
    return download(certificate_file(certificate, form), certificate.file_name(extension), f"application/{extension}")


def draft_pdf(run: Run) -> bytes:
    not_submitted = Refusal("not-submitted", _("There is a draft only while a run waits for approval."))
    if run.status != Run.Status.SUBMITTED:
        raise not_submitted
    drafts = Draft.objects.filter(evaluation=run.evaluation_id)
    if not drafts.exists():
        job = jobs.latest("draft", run.evaluation_id)
        if job is None or not job.unfinished:
            job = jobs.enqueue("draft", run.evaluation_id, evaluation_id=run.evaluation_id)
        jobs.hurry(job)
        _wait_for(job)
    if draft := drafts.first():
        return bytes(draft.content)
    raise not_submitted


def _wait_for(job: Job) -> None:
    def ended() -> bool:
        job.refresh_from_db()
        return not job.unfinished

    jobs.wait_until(ended, WAIT_SECONDS)
    if job.failed:
        raise Refusal("rendering-failed", _("The PDF could not be made: %(why)s") % {"why": job.error})
    if job.unfinished:
        raise Pending("rendering-pending", _("The PDF is still being made. Try again in a moment."))
