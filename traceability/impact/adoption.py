"""Adopting an analysis, unless a newer one or a change of the records has overtaken it."""

import datetime
from collections.abc import Collection, Iterator

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments.standards import upkeep
from instruments.standards.models import StandardCalibration
from labsys.core.errors import Refusal
from labsys.core.models import User
from traceability.impact.models import ImpactAnalysis

# What decides which calibration a run uses, and with which figures.
DECISIVE = ("values", "void", "calibrated_on", "valid_until")


def newer_than(analysis: ImpactAnalysis) -> list[ImpactAnalysis]:
    """Finds later analyses of the same standard or calibration, for some of the same days."""
    own = list(_reach(analysis))
    return [
        other
        for other in ImpactAnalysis.objects.filter(pk__gt=analysis.pk).order_by("pk")
        if any(
            what == same and first <= end and start <= last
            for what, first, last in _reach(other)
            for same, start, end in own
        )
    ]


def _reach(analysis: ImpactAnalysis) -> Iterator[tuple[str, str, str]]:
    yield f"standard {analysis.standard_id}", str(analysis.first_day), str(analysis.last_day)
    for each in analysis.corrections:
        yield f"calibration {each['calibration']}", each["first_day"], each["last_day"]


def obstacle(analysis: ImpactAnalysis, newer: list[ImpactAnalysis]) -> Refusal | None:
    """Says why it can no longer be adopted, if there is a reason."""
    if adopted := [each for each in newer if each.adopted_at]:
        message = _("%(newer)s is newer, and is adopted. To use these figures instead, start another analysis.")
        return Refusal("analysis-overtaken", message % {"newer": adopted[-1]})
    for calibration in _calibrations(analysis):
        if calibration.updated_at > analysis.started_at and _changed(calibration, analysis):
            message = _("Calibration %(number)s was entered or changed after this analysis. Start another.")
            return Refusal("analysis-stale", message % {"number": calibration})
    return None


def _calibrations(analysis: ImpactAnalysis) -> list[StandardCalibration]:
    """Returns the calibrations of each standard that it reached."""
    corrected = StandardCalibration.objects.filter(pk__in=[each["calibration"] for each in analysis.corrections])
    theirs = Q(standard=analysis.standard_id) | Q(standard__in=corrected.values("standard"))
    return list(StandardCalibration.objects.filter(theirs).order_by("pk"))


def _changed(calibration: StandardCalibration, analysis: ImpactAnalysis) -> bool:
    then = calibration.history.filter(history_date__lte=analysis.started_at).order_by("-history_id").first()
    if then and all(getattr(then, name) == getattr(calibration, name) for name in DECISIVE):
        return False
    if analysis.corrects(calibration) or calibration.standard_id != analysis.standard_id:
        return True
    # One made on the last day is the calibration that found the fault.
    last = analysis.last_day if analysis.found else analysis.last_day + datetime.timedelta(days=1)
    return any(
        each.calibrated_on < last and each.valid_until >= analysis.first_day for each in (calibration, then) if each
    )


def lock_calibrations(ids: Collection[int]) -> None:
    """Locks them in one order, so that neither a correction nor another adoption passes meanwhile."""
    list(StandardCalibration._base_manager.select_for_update().filter(pk__in=ids).order_by("pk").values_list("pk"))


def adopt(actor: User, analysis: ImpactAnalysis, despite: Collection[int]) -> None:
    """Corrects each calibration that a locked analysis reached. `despite` names the newer ones that are set aside."""
    lock_calibrations([each.pk for each in _calibrations(analysis)])
    newer = newer_than(analysis)
    if refusal := obstacle(analysis, newer):
        raise refusal
    if unseen := [str(each) for each in newer if each.pk not in despite]:
        message = _(
            "There is a newer analysis of the same work: %(newer)s. Adopt that, or confirm that you set it aside."
        )
        raise Refusal("newer-analysis", message % {"newer": ", ".join(unseen)})
    for each in analysis.corrections:
        calibration = StandardCalibration.objects.get(pk=each["calibration"])
        first, last = (datetime.date.fromisoformat(each[name]) for name in ("first_day", "last_day"))
        upkeep.correct(actor, calibration, each["found"], (first, last), f"{analysis}: {analysis.reason}")
    analysis.adopted_by, analysis.adopted_at = actor, timezone.now()
    analysis.save()
