from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action

from calibrations.orders.models import Order
from certificates.labels import printing
from certificates.labels.sizes import SIZES
from certificates.register.models import Certificate
from labsys.core.api.base import PDF, ApiRequest, Strict
from labsys.core.api.conventions import BaseViewSet, checked
from labsys.core.files.downloads import download


class LabelsSerializer(Strict):
    certificate = serializers.PrimaryKeyRelatedField(
        queryset=Certificate.objects.all(), many=True, required=False, help_text="Repeat it for several."
    )
    order = serializers.PrimaryKeyRelatedField(
        queryset=Order.objects.all(), required=False, help_text="Instead: each item's valid certificate."
    )
    size = serializers.ChoiceField(list(SIZES), help_text="A roll's millimetres, or a sheet's paper and labels.")
    copies = serializers.IntegerField(min_value=1, default=1)
    first_position = serializers.IntegerField(min_value=1, default=1, help_text="On a sheet, counted row by row.")

    def validate(self, given: Any) -> Any:
        if bool(given.get("certificate")) == bool(given.get("order")):
            raise serializers.ValidationError(_("Name either certificates or an order."))
        return given


class LabelViewSet(BaseViewSet):
    filter_backends: Any = []

    @extend_schema(parameters=[LabelsSerializer], responses=PDF)
    @action(detail=False)
    def pdf(self, request: ApiRequest) -> HttpResponse:
        """Labels as a PDF. A superseded or withdrawn certificate has none."""
        given = checked(LabelsSerializer, request.query_params)
        certificates = given.get("certificate") or printing.certificates_of(given["order"])
        size = SIZES[given["size"]]
        made = printing.labels_pdf(certificates, size, given["copies"], given["first_position"], request._request)
        return download(made, "labels.pdf", "application/pdf")
