"""The work that relied on a standard, on one of its calibrations, or on one of our own certificates."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from certificates.issued.api import CertificateViewSet
from certificates.register.models import Certificate
from certificates.register.succession import taken_from
from labsys.core.api.base import ApiRequest
from labsys.core.api.conventions import BaseViewSet
from traceability.chain import links


class RelianceSerializer(serializers.Serializer):
    certificate = serializers.IntegerField(source="pk")
    number = serializers.CharField()
    customer = serializers.IntegerField(source="customer_id")
    instrument = serializers.IntegerField(source="instrument_id")
    calibrated_on = serializers.DateField(source="run.calibrated_on")
    decision = serializers.CharField()
    superseded = serializers.BooleanField()
    withdrawn = serializers.BooleanField()
    through = serializers.SerializerMethodField(help_text="The standards in between. Empty if it relied directly.")

    def get_through(self, certificate: Certificate) -> list[int]:
        return [each.pk for each in self.context["through"][certificate.pk]]


def reliance_page(view: BaseViewSet, reliance: links.Reliance) -> Response:
    page = view.paginate_queryset(reliance.certificates().with_status().select_related("run"))
    through = reliance.through([each.pk for each in page or ()])
    return view.get_paginated_response(RelianceSerializer(page, many=True, context={"through": through}).data)


class CertificateImpactViewSet(BaseViewSet):
    queryset = CertificateViewSet.queryset
    serializer_class = CertificateViewSet.serializer_class

    @extend_schema(responses=RelianceSerializer(many=True))
    @action(detail=True, filterset_class=None)
    def impact(self, request: ApiRequest, pk: Any) -> Response:
        """The work that relied on it, or on one that it replaces, as a standard's calibration, down the chain."""
        return reliance_page(self, links.Reliance(taken_from(self.get_object())))
