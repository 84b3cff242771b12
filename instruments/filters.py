import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from instruments.kinds import INSTRUMENT_KINDS, STANDARD_KINDS
from instruments.models import Customer, Instrument, Standard, StandardCalibration
from labsys.core.filters import DayFilter, ExternalIdFilter, Filters, IdFilter, YesNoFilter


class CustomerFilters(Filters):
    external_id = ExternalIdFilter()
    archived = YesNoFilter(_("Archived"))

    class Meta:
        model = Customer
        fields = ["archived"]


class DueFilters(Filters):
    search_through = ("customer",)
    customer = IdFilter()
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=INSTRUMENT_KINDS.choices)
    due_before = DayFilter("due_on", "lt", _("Due before"))
    failed = YesNoFilter(_("Failed"), field_name="failed_on", lookup_expr="isnull", exclude=True)


class InstrumentFilters(DueFilters):
    external_id = ExternalIdFilter()
    archived = YesNoFilter(_("Archived"))

    class Meta:
        model = Instrument
        fields = ["customer", "kind", "archived"]

    def filter_queryset(self, queryset: QuerySet[Instrument]) -> QuerySet[Instrument]:
        """An archived instrument is not due, unless archived ones are asked for."""
        asked = self.form.cleaned_data
        if asked.get("due_before") and asked.get("archived") is None:
            queryset = queryset.filter(archived=False)
        return super().filter_queryset(queryset)


class StandardFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=STANDARD_KINDS.choices)

    class Meta:
        model = Standard
        fields = ["kind", "status"]


class CalibrationFilters(django_filters.FilterSet):
    standard = IdFilter()

    class Meta:
        model = StandardCalibration
        fields = ["standard"]
