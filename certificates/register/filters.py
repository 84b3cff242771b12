from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_filters import BooleanFilter, ChoiceFilter

from certificates.register.models import Certificate
from labsys.core.db.search import titled
from labsys.core.forms.filters import DayFilter, FamilyFilter, Filters, IdFilter

TITLE = "Certificate %(number)s"


class CertificateSearch(Filters):
    """Finds a certificate by what it prints, and by its page's title."""

    def filter_search(self, queryset: Any, name: str, value: str) -> Any:
        return super().filter_search(queryset, name, " ".join(titled(TITLE, value) or [value]))


class CertificateFilters(CertificateSearch):
    chronological = True
    # Lists show the customer and the instrument as they are named now.
    search_through = ("customer", "instrument", "customer__merged_into", "instrument__merged_into")
    customer = FamilyFilter()
    instrument = FamilyFilter()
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
