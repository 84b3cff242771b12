"""The search box, for programs and scanners."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from calibrations.orders.models import Order
from calibrations.runs.models.runs import Run
from certificates.register.models import Certificate
from instruments.register.models import Customer, Instrument
from instruments.standards.models import Standard
from labsys.core.api.base import ApiRequest, Strict
from labsys.core.api.conventions import BaseViewSet, checked
from labsys.dashboard import views
from quality.complaints.models import Complaint

SEARCHED: list[Any] = [Instrument, Certificate, Order, Customer, Standard, Run, Complaint]


class SearchQuerySerializer(Strict):
    search = serializers.CharField(max_length=500, help_text="Words, a whole number, or what a label's QR code holds.")


class FoundSerializer(serializers.Serializer):
    record = serializers.ChoiceField([model._meta.model_name for model in SEARCHED])
    id = serializers.IntegerField()
    name = serializers.CharField()
    url = serializers.CharField()


class SearchSerializer(serializers.Serializer):
    exact = FoundSerializer(
        allow_null=True, help_text="A scanned label's certificate, or the only record with this number or title."
    )
    results = FoundSerializer(many=True, help_text="The ten newest of each sort. Its own list's `search` gives all.")


class SearchViewSet(BaseViewSet):
    serializer_class = SearchSerializer
    filter_backends: Any = []
    pagination_class = None
    lists_records = False

    @extend_schema(parameters=[SearchQuerySerializer], operation_id="search")
    def list(self, request: ApiRequest) -> Response:
        """Searches instruments, certificates, orders, customers and standards, or for a named run or complaint."""
        text = checked(SearchQuerySerializer, request.query_params)["search"]
        exact = views.scanned_certificate(text) or views.only_match(text)
        found = [each for place in views.places(text) for each in place.found(text)]
        return Response({"exact": exact and self.shown(exact), "results": [self.shown(each) for each in found]})

    def shown(self, record: Any) -> dict[str, Any]:
        return {
            "record": record._meta.model_name,
            "id": record.pk,
            "name": str(record),
            "url": self.location_of(record),
        }
