from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_filters import BooleanFilter, ChoiceFilter

from certificates.models import Certificate
from labsys.core.filters import DayFilter, Filters, IdFilter


class CertificateFilters(Filters):
    chronological = True
    customer = IdFilter()
    instrument = IdFilter()
    run = IdFilter()
    issued_from = DayFilter("issued_on", "gte", _("From"))
    issued_to = DayFilter("issued_on", "lte", _("To"))
    status = ChoiceFilter(label=_("Status"), choices=Certificate.Status.choices, method="filter_status")
    superseded = BooleanFilter(method="filter_superseded", widget=forms.HiddenInput)

    class Meta:
        model = Certificate
        fields = ["decision"]

    def filter_status(self, queryset: Any, name: str, value: str) -> Any:
        return queryset.in_status(value)

    def filter_superseded(self, queryset: Any, name: str, value: bool) -> Any:
        return queryset.superseded() if value else queryset.filter(replaced_by=None)
