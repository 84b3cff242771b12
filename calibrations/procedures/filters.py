import django_filters
from django.utils.translation import gettext_lazy as _

from calibrations.procedures.models import Procedure
from instruments.equipment.kinds import INSTRUMENT_KINDS
from labsys.core.forms.filters import Filters, YesNoFilter


class ProcedureFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=INSTRUMENT_KINDS.choices)
    retired = YesNoFilter(_("Retired"))

    class Meta:
        model = Procedure
        fields = ["kind", "retired"]
