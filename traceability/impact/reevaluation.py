"""The job: evaluates copies of issued worksheets with what was found, from the bad standard down each chain."""

import copy
import dataclasses
import datetime
import logging
from typing import Any

from django.db import DatabaseError, transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.bench import findings
from calibrations.kinds.base import Kind, Subject
from calibrations.runs.evaluations import work_out
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.particulars import UsedStandard, calibration_of, kind_and_subject
from certificates.register import figures
from certificates.register.models import Certificate
from instruments.standards.models import StandardCalibration
from labsys.core import jobs
from labsys.core.documents import Document
from labsys.core.errors import Refusal
from labsys.core.models import Job
from labsys.metrology.recomputation import differences
from traceability.chain import links
from traceability.chain.models import OwnCalibration
from traceability.impact import comparison, outdated
from traceability.impact.models import Impact, ImpactAnalysis

logger = logging.getLogger(__name__)

# Read a few at a time and let go: a chamber's worksheet can be megabytes.
BATCH_SIZE = 20


def analyse(job: Job | None, analysis_id: int) -> None:
    unfinished = ImpactAnalysis.objects.filter(pk=analysis_id, finished_at=None)
    if (analysis := unfinished.first()) is None:
        return
    reliance = links.Reliance(analysis.standard, (analysis.first_day, analysis.last_day))
    relying = list(reliance.certificates().values_list("pk", flat=True))
    propagation, impacts = Propagation(analysis, reliance.overnight), []
    for start in range(0, len(relying), BATCH_SIZE):
        batch = relying[start : start + BATCH_SIZE]
        through = reliance.through(batch)
        for certificate in _with_figures(batch):
            impact = propagation.visit(certificate)
            impact.through = [{"id": each.pk, "name": str(each)} for each in through[certificate.pk]]
            impacts.append(impact)
            if job:
                jobs.report_progress(job, len(impacts) / len(relying))
    with transaction.atomic():
        if unfinished.update(finished_at=timezone.now(), corrections=propagation.corrections):
            Impact.objects.bulk_create(impacts, 200)


def _with_figures(ids: list[int]) -> QuerySet[Certificate]:
    found = Certificate.objects.filter(pk__in=ids).select_related("evaluation").order_by("pk")
    return found.annotate(
        since=F("run__started_on"),
        day=F("run__calibrated_on"),
        is_link=Exists(OwnCalibration.objects.filter(certificate=OuterRef("pk"))),
    )


def correction(
    calibration: StandardCalibration, first: datetime.date, last: datetime.date, found: Document
) -> Document:
    return {"calibration": calibration.pk, "first_day": str(first), "last_day": str(last), "found": found}


def _obstacle(message: str) -> Refusal:
    return Refusal("not-evaluated", message)


def log_unreadable(certificate: Certificate) -> str:
    """Logs the current exception and returns an obstacle: one old worksheet must not cost all the others."""
    logger.exception("Certificate %s could not be re-evaluated", certificate)
    return _("Its worksheet could not be read. The server's log has the details.")


class Propagation:
    """Visits certificates in the order of issue, and remembers what each means for the standards that it calibrated."""

    def __init__(self, analysis: ImpactAnalysis, overnight: dict[int, links.Days]) -> None:
        self.analysis, self.overnight = analysis, overnight
        self.corrections: list[Document] = list(analysis.corrections)
        # By calibration, why the shift did not get through it.
        self.broken: dict[int, str] = {}
        self._calibrations: dict[int, StandardCalibration] = {}

    def visit(self, certificate: Any) -> Impact:
        impact, result = Impact(analysis=self.analysis, certificate_id=certificate.pk), None
        try:
            result = self._judge(certificate, impact)
        except Refusal as refusal:
            impact.obstacle = refusal.message
        except DatabaseError:
            raise
        except Exception:
            impact.obstacle = log_unreadable(certificate)
        if result is None:
            impact.effect = Impact.Effect.NOT_EVALUATED
        for link in certificate.taken_over.select_related("calibration__standard") if certificate.is_link else ():
            self._carry(certificate, result, link.calibration)
        return impact

    def _judge(self, certificate: Any, impact: Impact) -> Document:
        issued: Evaluation = certificate.evaluation
        since = certificate.since
        if logged := self.overnight.get(certificate.pk):
            since = logged[0]
            if certificate.day < self.analysis.first_day:  # No correction reaches back to the day that it gives.
                raise _obstacle(
                    _("Its logger ran into the period, after the run's date. Amend it with the right dates.")
                )
        used = issued.particulars["subject"]["standards"]
        standards = [dict(self._corrected(each, certificate.day, since)) for each in used]
        kind, subject = kind_and_subject(issued.particulars)
        now = _evaluated(kind, subject, issued, standards)
        before, after = figures.named(kind, issued), figures.unnamed(now)
        if len(before) != len(after):
            raise _obstacle(_("It no longer gives the same points."))
        impact.results = comparison.results(before, after)
        impact.effect = comparison.effect(issued, now, impact.results)
        impact.decision = now.result["summary"]["decision"] or ""
        return dict(now.result)

    def _corrected(self, used: UsedStandard, day: datetime.date, since: datetime.date | None) -> UsedStandard:
        """Gives the standard as an amendment would use it, were this analysis adopted."""
        pk = calibration_of(used)["id"]
        if pk in self.broken:
            raise _obstacle(self.broken[pk])
        if self.analysis.reevaluates(used["id"]):
            return outdated.as_recorded(self.analysis.standard, used, day, self.corrections)
        if pk not in self._calibrations:
            self._calibrations[pk] = StandardCalibration.objects.select_related("standard").get(pk=pk)
        calibration = copy.copy(self._calibrations[pk])
        calibration.corrections = calibration.corrections + [
            each for each in self.corrections if each["calibration"] == pk
        ]
        if not calibration.corrections_on(day, since):
            if (
                calibration.standard == self.analysis.standard
                and self.analysis.first_day <= day
                and (since or day) <= self.analysis.last_day
            ):
                raise _obstacle(_("It was issued after the analysis was asked for. Start another."))
            return used
        if calibration.standard.unit != used["unit"]:
            raise _obstacle(_("The unit of %(label)s has changed since.") % used)
        return {**used, "calibration": {**calibration_of(used), "values": calibration.as_on(day).values}}

    def _carry(self, certificate: Certificate, result: Document | None, calibration: StandardCalibration) -> None:
        standard, issued = calibration.standard, certificate.evaluation.result
        facts, kind = {"standard": standard, "number": certificate}, standard.behaviour
        if result is None:
            message = _("It relied on %(standard)s, whose certificate %(number)s could not be re-evaluated.")
            self.broken[calibration.pk] = message % facts
        elif (before := kind.taken_from(standard.unit, issued)) and (after := kind.taken_from(standard.unit, result)):
            if before != after or calibration.is_shifted:
                found = kind.shifted(calibration.values, before, after)
                # First, so that what was measured of a standard prevails over what is inferred.
                self.corrections.insert(
                    0, correction(calibration, calibration.calibrated_on, calibration.valid_until, found)
                )
        elif any(differences(issued["points"], result["points"])):
            message = _(
                "It relied on %(standard)s, whose certificate %(number)s moved. The shift cannot be carried to that "
                "kind of standard: start an analysis of it with the new results."
            )
            self.broken[calibration.pk] = message % facts


def _evaluated(kind: Kind, subject: Subject, issued: Evaluation, standards: list[Document]) -> Evaluation:
    """Evaluates an unsaved copy, in which only the standards differ."""
    stored = issued.worksheet["standards"]
    as_certified, as_found = (
        kind.worksheet(dataclasses.replace(subject, standards=each), [])["standards"]
        for each in (subject.standards, standards)
    )
    if not len(stored) == len(as_certified) == len(as_found):
        raise _obstacle(_("Its worksheet lists the standards in a way that this version cannot rebuild."))
    now = with_standards(issued, list(map(_with_change, stored, as_certified, as_found)))
    if obstacle := evaluate(now):
        raise _obstacle(obstacle)
    return now


def with_standards(issued: Evaluation, standards: list[Document]) -> Evaluation:
    """Returns an unsaved copy without results, whose worksheets list these standards."""
    sheets = issued.worksheet, issued.as_found_worksheet
    final, as_found = (sheet and sheet | {"standards": standards} for sheet in sheets)
    return Evaluation(worksheet=final, as_found_worksheet=as_found, particulars=issued.particulars)


def evaluate(now: Evaluation) -> str:
    """Fills in the results, and returns the first few findings that block them, if any do."""
    work_out(now)
    return " ".join(list(dict.fromkeys(each.message for each in findings.of_figures(now, {}) if each.blocks))[:3])


def _with_change(stored: Any, before: Any, after: Any) -> Any:
    """Returns `stored`, changed only where `after` differs from `before`.

    So it does not matter which other keys this version would write, or the version that stored it did.
    """
    if before == after:
        return stored
    if not all(isinstance(each, dict) for each in (stored, before, after)):
        return after
    changed = {
        key: _with_change(stored.get(key), before.get(key), after.get(key))
        for key in before | after
        if before.get(key) != after.get(key)
    }
    return {key: value for key, value in (stored | changed).items() if value is not None}
