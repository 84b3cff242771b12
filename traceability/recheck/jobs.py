"""The job: evaluates the worksheets of every standing certificate with the installed engine."""

import dataclasses
import logging

from django.db import DatabaseError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.bench import findings
from calibrations.kinds.base import Subject, kind_named
from calibrations.runs.evaluations import work_out
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.snapshot import unworded
from certificates.amendments import changes
from certificates.register.models import Certificate
from labsys.core import jobs
from labsys.core.models import Job
from labsys.metrology import ENGINE_VERSION
from labsys.metrology.recomputation import recompute
from traceability.recheck.models import Discrepancy, Recheck

logger = logging.getLogger(__name__)

# Read a few at a time and let go: a chamber's worksheet can be megabytes.
BATCH = 20


def recheck(job: Job | None, recheck_id: int) -> None:
    unfinished = Recheck.objects.filter(pk=recheck_id, finished_at=None)
    if not unfinished.exists():
        return
    standing, found = list(Certificate.objects.standing().order_by("pk").values_list("pk", flat=True)), []
    for start in range(0, len(standing), BATCH):
        batch = Certificate.objects.filter(pk__in=standing[start : start + BATCH])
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
        # One old worksheet must not cost the laboratory all the others.
        logger.exception("Certificate %s could not be rechecked", certificate)
        obstacle = _("Its worksheet could not be read. The server's log has the details.")
        return Discrepancy(effect=Discrepancy.Effect.NOT_EVALUATED, obstacle=obstacle)


def _compared(issued: Evaluation) -> Discrepancy | None:
    now = _with_todays_standards(issued)
    stages = [(now.worksheet, issued.result), (now.as_found_worksheet, issued.as_found_result)]
    again = [recompute(worksheet, result) for worksheet, result in stages if result]
    printed = [each.path for stage in again for each in stage.differences if each.is_printed]
    if not printed:
        return None
    found = Discrepancy(
        corrections=sorted({each.code for stage in again for each in stage.corrections}),
        explained=not any(stage.unexplained for stage in again),
    )
    work_out(now)
    if blocks := [each.message for each in findings.of_figures(now, {}) if each.blocks]:
        found.effect, found.obstacle = Discrepancy.Effect.NOT_EVALUATED, " ".join(list(dict.fromkeys(blocks))[:3])
        return found
    verdicts = any(path.endswith("decision") for path in printed)
    found.effect = Discrepancy.Effect.VERDICT_CHANGED if verdicts else Discrepancy.Effect.FIGURES_CHANGED
    found.decision = now.result["summary"]["decision"] or ""
    found.changes = [dataclasses.asdict(each) for each in changes.between(issued, now)]
    return found


def _with_todays_standards(issued: Evaluation) -> Evaluation:
    """A copy without results, whose worksheets state the same standards as this version would: it may say more."""
    kind, subject = kind_named(issued.particulars["instrument"]["kind"]), Subject(**issued.particulars["subject"])
    with unworded():
        listed = {"standards": kind.worksheet(subject, [])["standards"]}
    return Evaluation(
        worksheet=issued.worksheet | listed,
        as_found_worksheet=issued.as_found_worksheet and issued.as_found_worksheet | listed,
        particulars=issued.particulars,
    )
