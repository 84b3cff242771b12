"""What became of a superseded certificate, as its customer reads it."""

from django.utils.translation import gettext as _

from certificates.models import Certificate


def in_words(certificate: Certificate) -> list[str]:
    """A replacement that went to another customer is not named."""
    if not certificate.superseded:
        return []
    last = certificate.successors[-1]
    if not last.has_customer_of(certificate):
        return []
    if last.withdrawn:
        return [_("Its last amendment, %(number)s, is withdrawn. No certificate replaces it.") % {"number": last}]
    return [_("Replaced by %(number)s.") % {"number": last}]
