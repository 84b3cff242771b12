from typing import Any

import django_filters
from django import forms
from django.db.models import F, Max, Min, Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_filters.widgets import BooleanWidget

from labsys.core.db.search import Few, among, either, few, matching, suspects, titled
from labsys.core.models import User
from labsys.tabular.numbers import whole_number


class IdFilter(django_filters.NumberFilter):
    """A hidden filter by id, for a link from one record to its list: there are too many to choose among."""

    field_class = forms.IntegerField

    def __init__(self, field_name: str | None = None, **options: Any) -> None:
        super().__init__(field_name, widget=forms.HiddenInput, min_value=1, max_value=2**63 - 1, **options)


class FamilyFilter(IdFilter):
    """Filters by the id of a record that can be merged, which stands for all that were merged with it."""

    def filter(self, qs: QuerySet[Any], value: int | None) -> QuerySet[Any]:
        if value is None:
            return qs
        model = qs.model
        for name in self.field_name.split("__"):
            model = model._meta.get_field(name).related_model
        return qs.filter(**{f"{self.field_name}__in": model.family_of(value)})


class ExternalIdFilter(django_filters.CharFilter):
    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.HiddenInput, **options)

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        # Only with the index's own condition does the database use it.
        return qs.exclude(external_id="").filter(external_id=value) if value else qs


class DayFilter(django_filters.DateFilter):
    def __init__(self, field_name: str, lookup_expr: str, label: Any) -> None:
        super().__init__(field_name, lookup_expr, label=label, widget=forms.DateInput(attrs={"type": "date"}))


class YesNoFilter(django_filters.BooleanFilter):
    def __init__(self, label: Any, **options: Any) -> None:
        widget = BooleanWidget()
        widget.choices = [("", _("Any")), ("true", _("Yes")), ("false", _("No"))]
        super().__init__(label=label, widget=widget, **options)


class Filters(django_filters.FilterSet):
    """A list's search and filters, the same on its page and in the API."""

    search = django_filters.CharFilter(method="filter_search", label=_("Search"))
    search_through: tuple[str, ...] = ()
    # Where records go by their ids, the message that prints one, such as "Run %(number)s".
    numbered_as = ""
    # Whether its days are indexed, and mostly grow with the ids.
    chronological = False

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        days = {
            f"{each.field_name}__{each.lookup_expr}": day
            for name, each in self.filters.items()
            if self.chronological and isinstance(each, DayFilter) and (day := self.form.cleaned_data.get(name))
        }
        return super().filter_queryset(_around(queryset, days) if days else queryset)

    def filter_search(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        """Searches by words. A record that goes by its id is also found by that, bare or as printed in any language."""
        suspected, condition = self.suspects(value), self.matching(value)
        if self.numbered_as and (pk := whole_number(value, 17)) is not None:
            suspected, condition = either(suspected, [pk]), condition | Q(pk=pk)
        elif named := self.named_in(value):
            pk, rest = named
            suspected, condition = either(suspected, [pk]), condition | (Q(pk=pk) & self.matching(rest))
        return among(queryset, suspected).filter(condition)

    @classmethod
    def named_in(cls, text: str) -> tuple[int, str] | None:
        """Returns the id that the text names, and the rest of the text."""
        number, rest = (cls.numbered_as and titled(cls.numbered_as, text)) or ("", "")
        return None if (pk := whole_number(number, 17)) is None else (pk, rest)

    def suspects(self, text: str) -> Few:
        return suspects(self.queryset.model, text, self.search_through)

    def matching(self, text: str) -> Q:
        return matching(text, self.search_through)


def _around(queryset: QuerySet[Any], days: dict[str, Any]) -> QuerySet[Any]:
    """Narrows a list to the ids around these days. Read by id, it would otherwise pass all the other years."""
    within = queryset.model._base_manager.filter(**days)
    if (ids := few(within)) is not None:
        return among(queryset, ids)
    # With the bare id, a database would look for each end by walking the ids after all.
    ends = within.aggregate(first=Min(F("pk") + 0), last=Max(F("pk") + 0))
    return queryset.filter(pk__range=(ends["first"], ends["last"]))


class UserFilters(Filters):
    is_active = YesNoFilter(_("May sign in"))

    class Meta:
        model = User
        fields = ["is_active"]
