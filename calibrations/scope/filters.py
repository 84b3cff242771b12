import django_filters
from django.utils.translation import gettext_lazy as _

from calibrations.scope.models import ScopeRow
from instruments.equipment.kinds import INSTRUMENT_KINDS
from labsys.core.forms.filters import Filters, IdFilter, YesNoFilter


class ScopeFilters(Filters):
    search_through = ("procedure",)
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=INSTRUMENT_KINDS.choices)
    procedure = IdFilter()
    retired = YesNoFilter(_("Retired"))

    class Meta:
        model = ScopeRow
        fields = ["kind", "retired"]
