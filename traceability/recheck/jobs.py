"""The job: evaluates the worksheets of every standing certificate with the installed engine."""

import dataclasses

from django.db import DatabaseError, transaction
from django.utils import timezone

from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.particulars import kind_and_subject
from calibrations.runs.snapshot import in_english
from certificates.amendments import changes
from certificates.register.models import Certificate
from labsys.core import jobs
from labsys.core.models import Job
from labsys.metrology import ENGINE_VERSION
from labsys.metrology.recomputation import recompute
from traceability.impact.reevaluation import BATCH_SIZE, evaluate, log_unreadable, with_standards
from traceability.recheck.models import Discrepancy, Recheck


def recheck(job: Job | None, recheck_id: int) -> None:
    unfinished = Recheck.objects.filter(pk=recheck_id, finished_at=None)
    if not unfinished.exists():
        return
    standing, found = list(Certificate.objects.standing().order_by("pk").values_list("pk", flat=True)), []
    for start in range(0, len(standing), BATCH_SIZE):
        batch = Certificate.objects.filter(pk__in=standing[start : start + BATCH_SIZE])
        for certificate in batch.select_related("evaluation"):
            if discrepancy := _discrepancy(certificate):
                discrepancy.recheck_id, discrepancy.certificate_id = recheck_id, certificate.pk
                found.append(discrepancy)
        if job:
            jobs.report_progress(job, start / len(standing))
    with transaction.atomic():
        if unfinished.update(finished_at=timezone.now(), checked=len(standing), engine_version=ENGINE_VERSION):
            Discrepancy.objects.bulk_create(found, 200)


def _discrepancy(certificate: Certificate) -> Discrepancy | None:
    try:
        return _compared(certificate.evaluation)
    except DatabaseError:
        raise
    except Exception:
        return Discrepancy(effect=Discrepancy.Effect.NOT_EVALUATED, obstacle=log_unreadable(certificate))


def _compared(issued: Evaluation) -> Discrepancy | None:
    kind, subject = kind_and_subject(issued.particulars)
    with in_english():  # The same standards as this version states them: it may say more.
        now = with_standards(issued, kind.worksheet(subject, [])["standards"])
    stages = [(now.worksheet, issued.result), (now.as_found_worksheet, issued.as_found_result)]
    again = [recompute(worksheet, result) for worksheet, result in stages if result]
    printed = [each.path for stage in again for each in stage.differences if each.is_printed]
    if not printed:
        return None
    found = Discrepancy(
        corrections=sorted({each.code for stage in again for each in stage.corrections}),
        explained=not any(stage.unexplained for stage in again),
    )
    if obstacle := evaluate(now):
        found.effect, found.obstacle = Discrepancy.Effect.NOT_EVALUATED, obstacle
        return found
    verdicts = any(path.endswith("decision") for path in printed)
    found.effect = Discrepancy.Effect.VERDICT_CHANGED if verdicts else Discrepancy.Effect.FIGURES_CHANGED
    found.decision = now.result["summary"]["decision"] or ""
    found.changes = [dataclasses.asdict(each) for each in changes.between(issued, now)]
    return found
