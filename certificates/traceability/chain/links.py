"""Chains of standards: upward to where each ends outside the laboratory, and downward to all that relied on one."""

import datetime
from dataclasses import dataclass

from django.db.models import QuerySet

from certificates.models import Certificate
from certificates.models.traceability import OwnCalibration
from instruments.models import Standard, StandardCalibration


@dataclass(frozen=True)
class Link:
    """`certificate` is set, and there are links `above`, where the laboratory made this calibration itself."""

    calibration: StandardCalibration
    certificate: Certificate | None
    above: list["Link"]


@dataclass(frozen=True)
class Reliance:
    """`through` is the standards in between, starting next to the one that was asked about."""

    certificate: Certificate
    through: list[Standard]


def link_of(calibration: StandardCalibration, below: tuple[int, ...] = ()) -> Link:
    """A standard that is already on the way up is shown, but not followed through its earlier years."""
    own = OwnCalibration.objects.filter(calibration=calibration).select_related("certificate__replaced_by").first()
    if own is None:
        return Link(calibration, None, [])
    seen = calibration.standard_id in below
    return Link(calibration, own.certificate, [] if seen else above(own.certificate, (*below, calibration.standard_id)))


def above(certificate: Certificate, below: tuple[int, ...] = ()) -> list[Link]:
    return [link_of(each, below) for each in certificate.relied_on.select_related("standard").order_by("pk")]


def relying_on(standard: Standard, period: tuple[datetime.date, datetime.date] | None = None) -> list[Reliance]:
    """In the order of issue, so each comes after all that it relied on. `period` limits the standard's own use."""
    direct = _certificates().filter(relied_on__standard=standard)
    reached = [Reliance(each, []) for each in (direct.filter(run__calibrated_on__range=period) if period else direct)]
    found = {each.certificate.pk: each for each in reached}
    links = list(OwnCalibration.objects.select_related("calibration__standard").order_by("certificate", "pk"))
    # A link is younger than its certificate, and older than all that relied on it: one pass finds them all.
    for link in links:
        if source := found.get(link.certificate_id):
            for certificate in _certificates().filter(relied_on=link.calibration):
                found.setdefault(certificate.pk, Reliance(certificate, [*source.through, link.calibration.standard]))
    return [found[pk] for pk in sorted(found)]


def _certificates() -> QuerySet[Certificate]:
    return Certificate.objects.with_status().select_related("customer", "instrument", "run")
