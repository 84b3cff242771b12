"""The records whose state follows a certificate's, and of which the change feed must therefore tell."""

from django.db.models import Model

from calibrations.orders.models import OrderItem
from calibrations.runs import amending
from calibrations.runs.models.runs import Run
from certificates.register.models import Certificate


def holders_of(certificate: Certificate) -> list[Model]:
    """Finds the order items and complaints that this work was done for, under this number or one it replaces."""
    runs = [each.run_id for each in (certificate, *amending.predecessors(certificate.run))]
    complaints = [each.complaint for each in Run.objects.filter(pk__in=runs).exclude(complaint=None)]
    return [*OrderItem.objects.filter(runs__in=runs).distinct(), *complaints]
