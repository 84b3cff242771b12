import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from calibrations.runs.models.runs import Run
from instruments.equipment.kinds import INSTRUMENT_KINDS
from labsys.core.forms.filters import DayFilter, FamilyFilter, Filters, IdFilter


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


def all_runs() -> QuerySet[Run]:
    related = ("instrument__customer", "revision__procedure", "item__order__customer", "amendment")
    return Run.objects.select_related(*related, "started_by", "submitted_by")
