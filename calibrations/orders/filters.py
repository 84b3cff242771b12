import django_filters
from django.db.models import OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.orders.models import Order, OrderItem, OrderQuerySet
from labsys.core.db.planner import any_of
from labsys.core.db.search import Few, either, having, matching, suspects, words_in
from labsys.core.forms.filters import DayFilter, ExternalIdFilter, FamilyFilter, Filters, IdFilter, YesNoFilter

OF_ITEM = ("instrument", "instrument__merged_into")


class OrderSearch(Filters):
    """Finds an order by its own words and its customer's, together with those of any one of its instruments."""

    search_through = ("customer",)
    numbered_as = "Order %(number)s"

    def items(self) -> QuerySet[OrderItem]:
        return OrderItem.objects.all()

    def suspects(self, text: str) -> Few:
        for word in words_in(text):
            by_items = having(OrderItem, "pk", suspects(OrderItem, word, OF_ITEM), give="order")
            if (found := either(super().suspects(word), by_items)) is not None:
                return found
        return None

    def matching(self, text: str) -> Q:
        if not (own := super().matching(text)):
            return own
        through = (*OF_ITEM, "order", "order__customer")
        return own | any_of(self.items().filter(matching(text, through), order=OuterRef("pk")))


class OrderFilters(OrderSearch):
    """For orders `with_status`."""

    customer = FamilyFilter()
    external_id = ExternalIdFilter()
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Order.Status.choices, method="filter_status")
    late = YesNoFilter(_("Late"), method="filter_late")
    promised_before = DayFilter("promised_on", "lt", _("Promised before"))

    def filter_status(self, queryset: OrderQuerySet, name: str, value: str) -> OrderQuerySet:
        return queryset.in_status(value)

    def filter_late(self, queryset: OrderQuerySet, name: str, value: bool) -> OrderQuerySet:
        late = Order.objects.unfinished().filter(promised_on__lt=timezone.localdate()).values("pk")
        return queryset.filter(pk__in=late) if value else queryset.exclude(pk__in=late)


class ItemFilters(django_filters.FilterSet):
    order = IdFilter()
    instrument = FamilyFilter()
