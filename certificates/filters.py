from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate
from labsys.core.filters import DayFilter, Filters, IdFilter, YesNoFilter


class CertificateFilters(Filters):
    customer = IdFilter()
    instrument = IdFilter()
    run = IdFilter()
    issued_from = DayFilter("issued_on", "gte", _("From"))
    issued_to = DayFilter("issued_on", "lte", _("To"))
    superseded = YesNoFilter(_("Superseded"), field_name="replaced_by", lookup_expr="isnull", exclude=True)

    class Meta:
        model = Certificate
        fields = ["decision"]
