from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.models.orders import Order, OrderItem, OrderQuerySet
from labsys.core.filters import DayFilter, ExternalIdFilter, Filters, IdFilter, YesNoFilter, search
from labsys.tabular.numbers import whole_number


class OrderFilters(Filters):
    """For orders `with_status`."""

    customer = IdFilter()
    external_id = ExternalIdFilter()
    status = django_filters.ChoiceFilter("current_status", label=_("Status"), choices=Order.Status.choices)
    late = YesNoFilter(_("Late"), method="filter_late")
    promised_before = DayFilter("promised_on", "lt", _("Promised before"))

    def filter_search(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        """Also by the order's own number, and by its instruments."""
        found = Q(pk__in=search(Order.objects.all(), value, ("customer",)))
        found |= Q(pk__in=search(OrderItem.objects.all(), value, ("instrument",)).values("order"))
        number = whole_number(value, 17)
        return queryset.filter(found if number is None else found | Q(pk=number))

    def filter_late(self, queryset: OrderQuerySet, name: str, value: bool) -> OrderQuerySet:
        late = Q(promised_on__lt=timezone.localdate(), current_status__in=Order.UNFINISHED)
        return queryset.filter(late if value else ~late)


class ItemFilters(django_filters.FilterSet):
    order = IdFilter()
    instrument = IdFilter()
