from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate
from labsys.core.filters import DayFilter, Filters, IdFilter


class CertificateFilters(Filters):
    customer = IdFilter()
    instrument = IdFilter()
    run = IdFilter()
    issued_from = DayFilter("issued_on", "gte", _("From"))
    issued_to = DayFilter("issued_on", "lte", _("To"))

    class Meta:
        model = Certificate
        fields = ["decision"]
