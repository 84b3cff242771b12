import django_filters
from django.utils.translation import gettext_lazy as _

from calibrations.models.scope import CmcCalculation, ScopeRow
from instruments.kinds import INSTRUMENT_KINDS
from labsys.core.filters import Filters, IdFilter, YesNoFilter


class ScopeFilters(Filters):
    search_through = ("procedure",)
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=INSTRUMENT_KINDS.choices)
    procedure = IdFilter()
    retired = YesNoFilter(_("Retired"))

    class Meta:
        model = ScopeRow
        fields = ["kind", "retired"]


class CalculationFilters(Filters):
    search = django_filters.CharFilter("run__revision__procedure__search_text", "icontains", label=_("Procedure"))
    run = IdFilter()

    class Meta:
        model = CmcCalculation
        fields = ["run"]
