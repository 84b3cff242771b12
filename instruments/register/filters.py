from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.register.models import Customer, Instrument
from labsys.core.forms.filters import DayFilter, ExternalIdFilter, FamilyFilter, Filters, YesNoFilter


class MergeableFilters(Filters):
    """Merged records are listed only on request. The `external_id` of one finds its survivor."""

    external_id = ExternalIdFilter(method="filter_external_id")
    archived = YesNoFilter(_("Archived"))
    twin = YesNoFilter(_("Probably registered twice"), method="filter_twin")
    merged = django_filters.BooleanFilter(method=lambda queryset, name, value: queryset, widget=forms.HiddenInput)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        merged = self.form.cleaned_data.get("merged")
        return super().filter_queryset(queryset.filter(merged_into__isnull=not merged))

    def filter_external_id(self, queryset: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        known = ExternalIdFilter().filter(queryset.model.objects.all(), value).first()
        return queryset.filter(pk__in=[known.pk, known.survivor_id] if known else [])

    def filter_twin(self, queryset: QuerySet[Any], name: str, value: bool) -> QuerySet[Any]:
        return queryset.alias(twin=queryset.model.first_twin()).filter(twin__isnull=not value)


class CustomerFilters(MergeableFilters):
    class Meta:
        model = Customer
        fields = ["archived"]


class DueFilters(Filters):
    search_through = ("customer",)
    customer = FamilyFilter()
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=INSTRUMENT_KINDS.choices)
    due_before = DayFilter("due_on", "lt", _("Due before"))
    failed = YesNoFilter(_("Failed"), field_name="failed_on", lookup_expr="isnull", exclude=True)


class InstrumentFilters(DueFilters, MergeableFilters):
    incomplete = YesNoFilter(_("To be completed"))

    class Meta:
        model = Instrument
        fields = ["customer", "kind", "archived"]

    def filter_queryset(self, queryset: QuerySet[Instrument]) -> QuerySet[Instrument]:
        """An archived instrument is not due, unless archived ones are asked for."""
        asked = self.form.cleaned_data
        if asked.get("due_before") and asked.get("archived") is None:
            queryset = queryset.filter(archived=False)
        return super().filter_queryset(queryset)
