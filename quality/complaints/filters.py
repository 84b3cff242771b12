from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from labsys.core.forms.filters import FamilyFilter, Filters, IdFilter, YesNoFilter
from quality.complaints.models import Complaint


class ComplaintFilters(Filters):
    customer = FamilyFilter()
    certificate = IdFilter()
    open = YesNoFilter(_("Open"), method="filter_open")
    search_through = ("customer", "certificate")
    numbered_as = "Complaint %(number)s"

    class Meta:
        model = Complaint
        fields = ["status", "outcome"]

    def filter_open(self, queryset: QuerySet[Complaint], name: str, value: bool) -> QuerySet[Complaint]:
        return queryset.exclude(Complaint.SETTLED) if value else queryset.filter(Complaint.SETTLED)
