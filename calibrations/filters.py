import django_filters
from django.utils.translation import gettext_lazy as _

from calibrations.models import Procedure, Run
from instruments.kinds import INSTRUMENT_KINDS
from labsys.core.filters import DayFilter, FamilyFilter, Filters, IdFilter, YesNoFilter


class RunFilters(Filters):
    chronological = True
    search_through = ("instrument", "instrument__customer", "instrument__merged_into")
    numbered_as = "Run %(number)s"
    instrument = FamilyFilter()
    customer = FamilyFilter("instrument__customer")
    order = IdFilter("item__order")
    kind = django_filters.ChoiceFilter("instrument__kind", label=_("Kind"), choices=INSTRUMENT_KINDS.choices)
    calibrated_from = DayFilter("calibrated_on", "gte", _("From"))
    calibrated_to = DayFilter("calibrated_on", "lte", _("To"))

    class Meta:
        model = Run
        fields = ["status"]


class QueueFilters(Filters):
    search_through = RunFilters.search_through
    numbered_as = RunFilters.numbered_as
    kind = RunFilters.base_filters["kind"]


class ProcedureFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=INSTRUMENT_KINDS.choices)
    retired = YesNoFilter(_("Retired"))

    class Meta:
        model = Procedure
        fields = ["kind", "retired"]
