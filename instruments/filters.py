import django_filters
from django.utils.translation import gettext_lazy as _

from instruments.kinds import INSTRUMENT_KINDS, STANDARD_KINDS
from instruments.models import Customer, Instrument, Standard, StandardCalibration
from labsys.core.filters import Filters, IdFilter, YesNoFilter


class CustomerFilters(Filters):
    archived = YesNoFilter(_("Archived"))

    class Meta:
        model = Customer
        fields = ["archived"]


class InstrumentFilters(Filters):
    search_through = ("customer",)
    customer = IdFilter()
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=INSTRUMENT_KINDS.choices)
    archived = YesNoFilter(_("Archived"))

    class Meta:
        model = Instrument
        fields = ["customer", "kind", "archived"]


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
