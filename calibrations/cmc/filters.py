import django_filters
from django.utils.translation import gettext_lazy as _

from calibrations.cmc.models import CmcCalculation
from labsys.core.forms.filters import Filters, IdFilter


class CalculationFilters(Filters):
    search = django_filters.CharFilter("run__revision__procedure__search_text", "icontains", label=_("Procedure"))
    run = IdFilter()

    class Meta:
        model = CmcCalculation
        fields = ["run"]
