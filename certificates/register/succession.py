"""What became of a superseded certificate, as its customer reads it."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from certificates.register.models import Certificate
from instruments.standards.models import StandardCalibration


def in_words(certificate: Certificate) -> list[str]:
    """Says what replaced it. A replacement that went to another customer is not named."""
    if not certificate.superseded:
        return []
    last = certificate.successors[-1]
    if not last.has_customer_of(certificate):
        return []
    if last.withdrawn:
        return [_("Its last amendment, %(number)s, is withdrawn. No certificate replaces it.") % {"number": last}]
    return [_("Replaced by %(number)s.") % {"number": last}]


def taken_from(certificate: Certificate) -> QuerySet[StandardCalibration]:
    """Finds our own standards' calibrations that came from it, or from a certificate that it replaces."""
    line = [certificate]
    while earlier := line[-1].replaces:
        line.append(earlier)
    return StandardCalibration.objects.filter(own__certificate__in=line).select_related("standard").order_by("pk")
