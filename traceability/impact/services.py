"""Starting an impact analysis, and acting on it."""

import datetime
from collections.abc import Collection, Sequence

from django.db import transaction
from django.db.models import Max, Min, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.runs.models.runs import worked_between
from certificates.amendments import services as amendments
from certificates.amendments.models import Amendment
from certificates.register.models import Certificate, Withdrawal
from instruments.standards.kinds.base import hold_to
from instruments.standards.models import Standard, StandardCalibration
from labsys.core import jobs, records
from labsys.core.documents import EMPTY, Document
from labsys.core.errors import Invalid, Problem, Refusal, engine_refusals
from labsys.core.models import Job, User
from labsys.core.rights import Right, require
from traceability.impact import adoption, outdated
from traceability.impact.models import Impact, ImpactAnalysis
from traceability.impact.reevaluation import correction

MATTERING = (Impact.Effect.VERDICT_CHANGED, Impact.Effect.MOVED)


@transaction.atomic
def start(
    actor: User, standard: Standard, first_day: datetime.date, last_day: datetime.date, found: Document, reason: str
) -> ImpactAnalysis:
    """Changes no other record."""
    require(actor, Right.CONTROL)
    reason = records.required_text("reason", reason, _("Say what happened."))
    if last_day < first_day:
        raise Invalid.at("last_day", _("This is before the first day."))
    if last_day > timezone.localdate():
        raise Invalid.at("last_day", _("This date is in the future."))
    standard = _settled(standard)
    # One made on the last day is the calibration that found the fault, unless work of that day relied on it.
    in_force = Q(calibrated_on__lt=last_day, valid_until__gte=first_day, void=False)
    if at_first := standard.last_calibration(first_day):
        in_force &= Q(calibrated_on__gte=at_first.calibrated_on)
    used = worked_between(first_day, last_day, "certificates__run")
    calibrations = list(standard.calibrations.filter(in_force | used).distinct())
    if not calibrations:
        raise Invalid.at("first_day", _("The standard had no valid calibration in this period."))
    found = {name: value for name, value in found.items() if value not in EMPTY}
    _check(standard, calibrations, found)
    analysis = ImpactAnalysis.objects.create(
        standard=standard,
        first_day=first_day,
        last_day=last_day,
        found=found,
        reason=reason,
        corrections=[correction(each, first_day, last_day, found) for each in calibrations],
        started_by=actor,
    )
    jobs.enqueue("impact", analysis.pk, analysis_id=analysis.pk)
    return analysis


@transaction.atomic
def reevaluate(actor: User, standard: Standard) -> ImpactAnalysis:
    """Analyses the standard's outdated work with its calibrations as they are now recorded."""
    require(actor, Right.CONTROL)
    standard = _settled(standard)
    if not (differences := outdated.OutdatedWork(standard).differences):
        raise Refusal("nothing-outdated", _("No issued work is waiting to be judged against its calibrations."))
    day = "run__calibrated_on"
    period = Certificate.objects.filter(pk__in=differences).aggregate(first_day=Min(day), last_day=Max(day))
    alike = {"standard": standard, **period, "found": {}}
    reason = _("The standard's calibrations were corrected after this work was issued.")
    return jobs.start_once("impact", "analysis_id", ImpactAnalysis, alike, reason=reason, started_by=actor)


def _settled(standard: Standard) -> Standard:
    """Waits for any change of its calibrations that is under way, so that the analysis begins after it."""
    adoption.lock_calibrations(list(standard.calibrations.values_list("pk", flat=True)))
    return Standard.objects.get(pk=standard.pk)


def _check(standard: Standard, calibrations: Sequence[StandardCalibration], found: Document) -> None:
    kind = standard.behaviour
    if not found:
        raise Invalid.at("found", _("Enter what was found."))
    hold_to(kind.found_fields(standard.unit), found, "found")
    with engine_refusals("found"):
        unknown = set.intersection(*(kind.unknown_pieces(each.values, found) for each in calibrations))
    if unknown:
        message = _("These match not exactly one line of the standard's calibration: %(names)s.")
        raise Invalid.at("found", message % {"names": "; ".join(sorted(unknown))})
    try:
        for each in calibrations:
            with engine_refusals("values"):
                kind.check_values(standard.unit, standard.specification, kind.with_found(each.values, found))
    except Invalid as invalid:
        problems = (Problem(each.path.replace("values", "found", 1), each.message) for each in invalid.problems)
        raise Invalid(*problems) from None


def job_of(analysis: ImpactAnalysis) -> Job | None:
    """Returns the job that has yet to finish it."""
    return None if analysis.finished_at else jobs.latest("impact", analysis.pk)


def finished(analysis: ImpactAnalysis) -> ImpactAnalysis:
    """Refuses an unfinished analysis: it lists nothing, which must not be read as good news."""
    if analysis.finished_at is None:
        raise Refusal("analysis-pending", _("The analysis has not finished."))
    return analysis


def impacts_of(analysis: ImpactAnalysis) -> QuerySet[Impact]:
    """Lists the impacts by customer."""
    related = (f"certificate__{name}" for name in ("customer", "instrument", "run", "replaced_by", "withdrawal"))
    found = analysis.impacts.select_related(*related).prefetch_related("certificate__amendments__run")
    return found.order_by("certificate__customer__name", "certificate__customer", "certificate")


def proposed(analysis: ImpactAnalysis) -> QuerySet[Impact]:
    """Returns the impacts that matter, whose certificate stands and is not being amended already."""
    # The few that have fallen are quicker to list than each impact's certificate is to join.
    superseded, withdrawn = Certificate.objects.superseded(), Withdrawal.objects.values("pk")
    standing = analysis.impacts.exclude(certificate__in=superseded).exclude(certificate__in=withdrawn)
    return standing.filter(effect__in=MATTERING).exclude(certificate__in=amendments.under_way().values("certificate"))


def later_work(analysis: ImpactAnalysis) -> QuerySet[Certificate]:
    """Finds standing work that used a calibration which it corrects, but after its period, so is not analysed."""
    corrected = [each["calibration"] for each in analysis.corrections]
    uses = Certificate.relied_on.through.objects.filter(
        standardcalibration__in=corrected, standardcalibration__standard=analysis.standard_id
    )
    later = Certificate.objects.standing().filter(run__calibrated_on__gt=analysis.last_day)
    return later.filter(pk__in=uses.values("certificate"), approved_at__lt=analysis.adopted_at or timezone.now())


@transaction.atomic
def adopt(actor: User, analysis: ImpactAnalysis, despite: Collection[int] = ()) -> ImpactAnalysis:
    """Adopts it and amends nothing. The second time changes nothing."""
    require(actor, Right.CONTROL)
    analysis = finished(ImpactAnalysis.objects.select_for_update().get(pk=analysis.pk))
    if analysis.adopted_at is None:
        adoption.adopt(actor, analysis, despite)
    return analysis


@transaction.atomic
def amend(
    actor: User, analysis: ImpactAnalysis, certificate_ids: Sequence[int], reason: str, despite: Collection[int] = ()
) -> list[Amendment]:
    """Adopts the analysis, and starts all the amendments or none."""
    require(actor, Right.CONTROL)
    analysis = finished(ImpactAnalysis.objects.select_for_update().get(pk=analysis.pk))
    listed = {each.pk: each for each in Certificate.objects.filter(impacts__analysis=analysis)}
    if not certificate_ids or set(certificate_ids) - listed.keys():
        raise Invalid.at("certificates", _("Choose at least one of the certificates that the analysis lists."))
    chosen = [listed[pk] for pk in sorted(set(certificate_ids))]
    for certificate in chosen:
        records.lock(certificate.run)  # Runs before calibrations, as a withdrawal locks them.
    analysis = adopt(actor, analysis, despite)
    return [amendments.start(actor, certificate, reason, analysis.pk) for certificate in chosen]
