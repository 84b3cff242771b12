"""Which rows of the audit log's tables tell a certificate's story."""

from django.db.models import Q

from calibrations.runs import amending
from calibrations.runs.models.readings import Point
from certificates.amendments.models import Amendment
from certificates.register.models import Certificate


def trail_of(certificate: Certificate) -> dict[str, Q]:
    """Selects a certificate's rows by kind, with all that it replaced or was replaced by and each amendment begun."""
    while certificate.superseded:
        certificate = certificate.replaced_by
    family = [certificate, *amending.predecessors(certificate.run)]
    amendments = list(Amendment.objects.filter(certificate__in=family))
    runs = {each.run_id for each in (*family, *amendments)}
    certificates = [each.pk for each in family]
    return {
        "run": Q(id__in=runs),
        "reading": Q(point__in=Point.objects.filter(run__in=runs)),
        "unsavedvalue": Q(run__in=runs),
        "loggerfile": Q(run__in=runs),
        "loggerimport": Q(run__in=runs),
        "certificate": Q(pk__in=certificates),
        "withdrawal": Q(certificate__in=certificates),
        "complaint": Q(certificate__in=certificates),
        "impactanalysis": Q(pk__in=[each.analysis_id for each in amendments if each.analysis_id]),
    }
