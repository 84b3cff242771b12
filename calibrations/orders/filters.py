from typing import Any

import django_filters
from django.db.models import OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.models.orders import Order, OrderItem, OrderQuerySet
from labsys.core.filters import DayFilter, ExternalIdFilter, Filters, IdFilter, YesNoFilter
from labsys.core.planner import any_of
from labsys.core.search import among, either, having, matching, suspects
from labsys.tabular.numbers import whole_number


class OrderFilters(Filters):
    """For orders `with_status`."""

    customer = IdFilter()
    external_id = ExternalIdFilter()
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Order.Status.choices, method="filter_status")
    late = YesNoFilter(_("Late"), method="filter_late")
    promised_before = DayFilter("promised_on", "lt", _("Promised before"))

    def filter_search(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        """Also by the order's own number, and by its instruments."""
        items = OrderItem.objects.filter(matching(value, ("instrument",)), order=OuterRef("pk"))
        if not (own := matching(value, ("customer",))):
            return queryset
        numbers = [] if (number := whole_number(value, 17)) is None else [number]
        by_items = having(OrderItem, "pk", suspects(OrderItem, value, ("instrument",)), give="order")
        orders = among(queryset, either(suspects(Order, value, ("customer",)), by_items, numbers))
        return orders.filter(own | any_of(items) | Q(pk__in=numbers))

    def filter_status(self, queryset: OrderQuerySet, name: str, value: str) -> OrderQuerySet:
        return queryset.in_status(value)

    def filter_late(self, queryset: OrderQuerySet, name: str, value: bool) -> OrderQuerySet:
        late = Order.objects.unfinished().filter(promised_on__lt=timezone.localdate()).values("pk")
        return queryset.filter(pk__in=late) if value else queryset.exclude(pk__in=late)


class ItemFilters(django_filters.FilterSet):
    order = IdFilter()
    instrument = IdFilter()
