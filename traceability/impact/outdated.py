"""Issued work that used a standard's calibration otherwise than it is now recorded for the day of that work."""

import copy
import datetime
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Exists, OuterRef, Q, prefetch_related_objects
from django.utils.formats import localize
from django.utils.functional import cached_property
from django.utils.translation import gettext as _

from calibrations.runs.particulars import CalibrationDetails, Particulars, UsedStandard, calibration_of
from calibrations.runs.snapshot import calibration_details
from certificates.register.models import Certificate, CertificateQuerySet
from instruments.standards.models import Standard
from labsys.core.documents import Document
from labsys.core.errors import Refusal
from traceability.chain import links
from traceability.chain.models import OwnCalibration
from traceability.impact.models import Impact

# An approval that was under way when a calibration was saved has not seen the change.
MARGIN = datetime.timedelta(hours=1)


class OutdatedWork:
    """Certificates that stand and that no adopted analysis has judged since, with all that relied on them."""

    def __init__(self, standard: Standard) -> None:
        self.standard = standard

    @cached_property
    def differences(self) -> dict[int, str]:
        """Says what differs, by each certificate that used the standard itself."""
        return {pk: difference for pk, _number, difference in scan(self.standard)}

    def certificates(self) -> CertificateQuerySet:
        taken = [each.calibration for each in self._links if each.certificate_id in self.differences]
        below = links.Reliance(taken).certificates().standing().values_list("pk", flat=True) if taken else []
        return Certificate.objects.filter(pk__in=[*self.differences, *below]).order_by("pk")

    def through(self, certificates: Iterable[int]) -> dict[int, list[Standard]]:
        return links.Reliance(self.standard).through(certificates)

    @property
    def _links(self) -> Iterable[OwnCalibration]:
        return OwnCalibration.objects.select_related("calibration") if self.differences else []


def scan(standard: Standard) -> Iterator[tuple[int, str, str]]:
    """Yields the id and number of each outdated certificate that used the standard itself, and what differs."""
    prefetch_related_objects([standard], "calibrations")
    if not (suspects := list(_suspects(standard))):
        return
    found = Certificate.objects.standing().filter(reduce(or_, suspects)).order_by("pk")
    rows: Any = found.values_list("pk", "number", "run__calibrated_on", "evaluation__particulars")
    particulars: Particulars
    for pk, number, day, particulars in rows.iterator(200):
        used = next(each for each in particulars["subject"]["standards"] if each["id"] == standard.pk)
        if difference := _difference(calibration_of(used), standard, day):
            yield pk, number, difference


def _suspects(standard: Standard) -> Iterator[Q]:
    """Narrows the certificates that are read to those that a calibration has overtaken."""
    calibrations, uses = list(standard.calibrations.all()), Certificate.relied_on.through.objects
    for each in calibrations:
        judged = Impact.objects.filter(analysis__standard=standard, analysis__adopted_at__gte=each.updated_at)
        unjudged = ~Q(Exists(judged.filter(certificate=OuterRef("pk"))))
        before = Q(certificate__approved_at__lt=each.updated_at + MARGIN)
        if each.corrections or not each.usable:
            yield Q(pk__in=uses.filter(standardcalibration=each).values("certificate")) & unjudged
        elif each.version > 1:
            yield Q(pk__in=uses.filter(before, standardcalibration=each).values("certificate")) & unjudged
        # It may have been entered late, or moved, over work that used another.
        if each.usable and (others := [other for other in calibrations if other != each]):
            days = Q(certificate__issued_on__gte=each.calibrated_on)
            if later := [one.calibrated_on for one in others if one.usable and one.calibrated_on > each.calibrated_on]:
                days &= Q(certificate__run__calibrated_on__lt=min(later))
            yield Q(pk__in=uses.filter(before, days, standardcalibration__in=others).values("certificate")) & unjudged


def _difference(then: CalibrationDetails, standard: Standard, day: datetime.date) -> str:
    calibration = standard.last_calibration(day)
    if calibration is None or calibration.valid_until < day:
        return _("No calibration is valid on that day")
    if calibration.pk != then["id"]:
        return _("Calibration %(number)s now applies") % {"number": calibration}
    now = calibration_details(calibration)
    if now["values"] != then["values"]:
        return _("The standard's figures have changed")
    same = all(now.get(name) == then.get(name) for name in now.keys() & then.keys())
    return "" if same else _("The calibration's dates or details have changed")


def as_recorded(
    standard: Standard, used: UsedStandard, day: datetime.date, corrections: list[Document]
) -> UsedStandard:
    """Gives the standard as an amendment would now use it, with the `corrections` an analysis has yet to make."""
    prefetch_related_objects([standard], "calibrations")
    calibration = standard.last_calibration(day)
    if calibration is None or calibration.valid_until < day:
        message = _("%(standard)s has no valid calibration on %(day)s.")
        raise Refusal("not-evaluated", message % {"standard": standard, "day": localize(day)})
    if standard.unit != used["unit"]:
        raise Refusal("not-evaluated", _("The unit of %(label)s has changed since.") % used)
    if pending := [each for each in corrections if each["calibration"] == calibration.pk]:
        certified = copy.copy(next(each for each in standard.calibrations.all() if each == calibration))
        certified.corrections = [*certified.corrections, *pending]
        calibration = certified.as_on(day)
    return {**used, "calibration": calibration_details(calibration)}
