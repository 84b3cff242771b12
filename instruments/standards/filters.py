import datetime
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from instruments.equipment.kinds import STANDARD_KINDS
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.forms.filters import Filters, IdFilter


class StandardFilters(Filters):
    expires_before = django_filters.DateFilter(method="filter_expiry")
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=STANDARD_KINDS.choices)

    class Meta:
        model = Standard
        fields = ["kind", "status"]

    def filter_expiry(self, queryset: QuerySet[Any], name: str, day: datetime.date) -> QuerySet[Any]:
        return queryset.filter(pk__in=[each.pk for each in queryset.all() if each.expires_before(day)])


class CalibrationFilters(django_filters.FilterSet):
    standard = IdFilter()

    class Meta:
        model = StandardCalibration
        fields = ["standard"]
