"""Chains of standards: upward to where each ends outside the laboratory, and downward to all that relied on one."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import OuterRef, Q, QuerySet
from django.utils.functional import cached_property

from calibrations.runs.models.runs import worked_between
from calibrations.runs.snapshot import Snapshot
from certificates.register.models import Certificate, CertificateQuerySet
from certificates.register.succession import taken_from
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.db import search
from labsys.core.db.planner import any_of
from traceability.chain.models import OwnCalibration

DAYS_OF_WORK = ("certificate__run__started_on", "certificate__run__calibrated_on")
DAY = datetime.timedelta(days=1)
# The first and the last.
Days = tuple[datetime.date, datetime.date]


@dataclass(frozen=True)
class Link:
    """`certificate` is set, and there are links `above`, where the laboratory made this calibration itself."""

    calibration: StandardCalibration
    certificate: Certificate | None
    above: list["Link"]


def link_of(calibration: StandardCalibration, below: tuple[int, ...] = ()) -> Link:
    """Builds a link of the chain. A standard that is already on the way up is shown, but not followed again."""
    own = OwnCalibration.objects.filter(calibration=calibration).select_related("certificate__replaced_by").first()
    if own is None:
        return Link(calibration, None, [])
    seen = calibration.standard_id in below
    return Link(calibration, own.certificate, [] if seen else above(own.certificate, (*below, calibration.standard_id)))


def above(certificate: Certificate, below: tuple[int, ...] = ()) -> list[Link]:
    return [link_of(each, below) for each in certificate.relied_on.select_related("standard").order_by("pk")]


def awaiting(certificate: Certificate) -> list[StandardCalibration]:
    """Finds the calibrations in force whose certificate this one replaces, because it has not been taken over."""
    if not (certificate.replaces_id and certificate.status == Certificate.Status.VALID):
        return []
    return [each for each in taken_from(certificate).exclude(own__certificate=certificate) if each.usable]


class Reliance:
    """All that relied on a standard, or on some calibrations, also through others. `period` limits the direct use."""

    def __init__(
        self,
        source: Standard | Iterable[StandardCalibration],
        period: tuple[datetime.date, datetime.date] | None = None,
    ) -> None:
        self._direct = {each.pk for each in (source.calibrations.all() if isinstance(source, Standard) else source)}
        self._period = period
        # By each calibration that came of it, the standards in between.
        self._derived: dict[int, list[Standard]] = {}
        links = OwnCalibration.objects.select_related("calibration__standard").order_by("certificate", "pk")
        used = self._used_by(links.values("certificate"))
        # A link is younger than its certificate, and older than all that relied on it: one pass finds them all.
        for link in links:
            if (way := self._way(used[link.certificate_id])) is not None:
                self._derived[link.calibration_id] = [*way, link.calibration.standard]

    def certificates(self) -> CertificateQuerySet:
        """Returns them in the order of issue, so each comes after all that it relied on."""
        if self._period:
            return Certificate.objects.filter(pk__in=self._uses().values("certificate")).order_by("pk")
        if self.few is not None:
            return Certificate.objects.filter(pk__in=self.few).order_by("pk")
        return Certificate.objects.filter(any_of(self._uses().filter(certificate=OuterRef("pk")))).order_by("pk")

    @cached_property
    def few(self) -> search.Few:
        return search.few(self._uses(), "certificate")

    def through(self, certificates: Iterable[int] | QuerySet[Any]) -> dict[int, list[Standard]]:
        """Maps each certificate to the standards in between, starting next to the one that was asked about."""
        return {pk: self._way(used) or [] for pk, used in self._used_by(certificates).items()}

    @cached_property
    def overnight(self) -> dict[int, Days]:
        """Maps certificates dated next to the period, but whose logger ran into it, to their days of work."""
        if self._period is None:
            return {}
        first, last = self._period
        beside = Certificate.objects.filter(
            worked_between(max(first, datetime.date.min + DAY) - DAY, last + DAY, "run"),
            relied_on__in=self._direct,
            run__logger_imports__isnull=False,
        ).exclude(worked_between(first, last, "run"))
        found = {}
        for certificate in Certificate.objects.filter(pk__in=beside.values("pk")).select_related("run"):
            run = certificate.run
            logged = Snapshot(run).logged_days
            if any(since <= last and first <= until for since, until in logged):
                days = [run.first_day, run.calibrated_on, *(day for each in logged for day in each)]
                found[certificate.pk] = min(days), max(days)
        return found

    def _uses(self) -> QuerySet[Any]:
        uses = Certificate.relied_on.through.objects.filter(standardcalibration__in=[*self._direct, *self._derived])
        if self._period is None:
            return uses
        in_period = worked_between(*self._period, "certificate__run") | Q(certificate__in=list(self.overnight))
        return uses.filter(in_period | Q(standardcalibration__in=list(self._derived)))

    def _used_by(self, certificates: Iterable[int] | QuerySet[Any]) -> dict[int, dict[int, Days]]:
        """Maps each certificate to the calibrations that it relied on, each with the days of that work."""
        used: dict[int, dict[int, Days]] = defaultdict(dict)
        uses = Certificate.relied_on.through.objects.filter(certificate__in=certificates)
        for pk, calibration, since, day in uses.values_list("certificate", "standardcalibration", *DAYS_OF_WORK):
            used[pk][calibration] = self.overnight.get(pk, (since or day, day))
        return used

    def _way(self, used: dict[int, Days]) -> list[Standard] | None:
        first, last = self._period or (datetime.date.min, datetime.date.max)
        if any(pk in self._direct and first <= day and since <= last for pk, (since, day) in used.items()):
            return []
        return next((way for pk, way in self._derived.items() if pk in used), None)
