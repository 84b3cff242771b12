"""The records whose state follows a certificate's, and of which the change feed must therefore tell."""

from django.db.models import Model

from calibrations import amending
from calibrations.models.orders import OrderItem
from certificates.models import Certificate
from certificates.models.quality import Complaint


def holders_of(certificate: Certificate) -> list[Model]:
    """The order items and the complaints that this work was done for, under this number or one that it replaces."""
    runs = [each.run_id for each in (certificate, *amending.predecessors(certificate.run))]
    return [*OrderItem.objects.filter(runs__in=runs).distinct(), *Complaint.objects.filter(recalibration__in=runs)]
