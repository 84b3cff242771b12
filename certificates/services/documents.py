"""The jobs that make PDFs, and the ways to ask for one."""

import hashlib

from django.utils.translation import gettext as _

from calibrations.models import Evaluation, Run
from certificates.models import Certificate, CertificateFile, Draft
from certificates.rendering import content, pdf
from labsys.core import jobs
from labsys.core.errors import Refusal
from labsys.core.models import Job

WAIT_SECONDS = 20


def make_certificate(job: Job, certificate_id: int) -> None:
    if CertificateFile.objects.filter(certificate=certificate_id, format="pdf").exists():
        return
    certificate = Certificate.objects.get(pk=certificate_id)
    made = pdf.render(content.html(certificate.evaluation, certificate))
    # Of two workers that both got this far, the first one's file stands.
    CertificateFile.objects.get_or_create(
        certificate=certificate, format="pdf", defaults={"content": made, "sha256": hashlib.sha256(made).hexdigest()}
    )


def make_draft(job: Job, evaluation_id: int) -> None:
    evaluation = Evaluation.objects.get(pk=evaluation_id)
    made = pdf.render(content.html(evaluation))
    if run := Run.objects.filter(evaluation=evaluation, status=Run.Status.SUBMITTED).first():
        Draft.objects.update_or_create(run=run, defaults={"evaluation": evaluation, "content": made})


def job_of(certificate: Certificate) -> Job | None:
    """The job that has yet to make its PDF. Whoever asks is waiting for it, so it goes before any backlog."""
    job = None if certificate.files.filter(format="pdf").exists() else jobs.latest("certificate", certificate.pk)
    if job:
        jobs.hurry(job)
    return job


def certificate_pdf(certificate: Certificate) -> bytes:
    files = certificate.files.filter(format="pdf")
    if job := job_of(certificate):
        _wait_for(job)
    return bytes(files.get().content)


def draft_pdf(run: Run) -> bytes:
    if run.status != Run.Status.SUBMITTED:
        raise Refusal("not-submitted", _("There is a draft only while a run waits for approval."))
    drafts = Draft.objects.filter(evaluation=run.evaluation_id)
    if not drafts.exists():
        job = jobs.latest("draft", run.evaluation_id)
        if job is None or not job.unfinished:
            job = jobs.enqueue("draft", run.evaluation_id, evaluation_id=run.evaluation_id)
        jobs.hurry(job)
        _wait_for(job)
    if draft := drafts.first():
        return bytes(draft.content)
    raise Refusal("not-submitted", _("There is a draft only while a run waits for approval."))


def _wait_for(job: Job) -> None:
    def ended() -> bool:
        job.refresh_from_db()
        return not job.unfinished

    jobs.wait_until(ended, WAIT_SECONDS)
    if job.failed:
        raise Refusal("rendering-failed", _("The PDF could not be made: %(why)s") % {"why": job.error})
    if job.unfinished:
        raise Refusal("rendering-pending", _("The PDF is still being made. Try again in a moment."))
