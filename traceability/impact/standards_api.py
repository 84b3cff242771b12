"""The standards' resource, with all that needs to know of certificates."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from certificates.register.models import Certificate
from instruments.standards.api import StandardCalibrationSerializer, StandardCalibrationViewSet, StandardViewSet
from labsys.core.api.base import ApiRequest, ObjectField, Strict
from labsys.core.api.conventions import BaseViewSet
from labsys.core.api.shapes import TEXT, array, named
from labsys.core.rights import Right
from traceability.chain import links, services
from traceability.chain.api import RelianceSerializer, reliance_page
from traceability.impact import outdated
from traceability.impact import services as analyses
from traceability.impact.api import ImpactAnalysisSerializer

DAY = {**TEXT, "format": "date"}
CORRECTION = {"type": "object", "properties": {"first_day": DAY, "last_day": DAY, "found": named("StandardValues")}}


class LinkSerializer(serializers.Serializer):
    shapes = {"corrections": array(CORRECTION)}
    standard = serializers.IntegerField(source="calibration.standard_id")
    calibration = serializers.IntegerField(source="calibration.pk")
    number = serializers.CharField(source="calibration.number")
    issuer = serializers.CharField(source="calibration.issuer")
    traceability = serializers.CharField(source="calibration.traceability")
    certificate = serializers.IntegerField(source="certificate.pk", allow_null=True)
    corrections = serializers.ListField(source="calibration.corrections", child=ObjectField())
    above = serializers.SerializerMethodField(help_text="The links that our own certificate relied on.")

    @extend_schema_field(array(named("Link")))
    def get_above(self, link: links.Link) -> Any:
        return LinkSerializer(link.above, many=True).data


class TakeOverSerializer(Strict):
    shapes = {"values": named("StandardValues")}
    certificate = serializers.PrimaryKeyRelatedField(queryset=Certificate.objects.all())
    valid_until = serializers.DateField()
    values = ObjectField(required=False, help_text="Left out, they are taken from the certificate.")


class OutdatedWorkSerializer(RelianceSerializer):
    difference = serializers.SerializerMethodField(help_text="In words. Empty if it relied through another standard.")

    def get_difference(self, certificate: Certificate) -> str:
        return str(self.context["differences"].get(certificate.pk, ""))


class StandardChainViewSet(BaseViewSet):
    """Adds to the standards' resource what needs to know of certificates."""

    queryset = StandardViewSet.queryset
    serializer_class = StandardViewSet.serializer_class
    write_right = Right.REGISTER

    @extend_schema(responses=LinkSerializer)
    @action(detail=True)
    def chain(self, request: ApiRequest, pk: Any) -> Response:
        """Its latest calibration, and all that this is traceable through."""
        if (calibration := self.get_object().last_calibration()) is None:
            raise Http404
        return Response(LinkSerializer(links.link_of(calibration)).data)

    @extend_schema(request=TakeOverSerializer, responses={201: StandardCalibrationSerializer})
    @action(detail=True, methods=["post"], url_path="take-over")
    def take_over(self, request: ApiRequest, pk: Any) -> Response:
        """Adds one of the laboratory's own certificates as its calibration."""
        calibration = services.take_over(request.user, self.get_object(), **self.checked(TakeOverSerializer))
        return Response(StandardCalibrationSerializer(calibration).data, status.HTTP_201_CREATED)

    @extend_schema(responses=RelianceSerializer(many=True))
    @action(detail=True, filterset_class=None)
    def impact(self, request: ApiRequest, pk: Any) -> Response:
        """Every certificate that relied on it, also through other standards."""
        return reliance_page(self, links.Reliance(self.get_object()))

    @extend_schema(responses=OutdatedWorkSerializer(many=True))
    @action(detail=True, filterset_class=None, url_path="outdated-work")
    def outdated_work(self, request: ApiRequest, pk: Any) -> Response:
        """Standing certificates that used its calibrations otherwise than now recorded, and those down the chain."""
        work = outdated.OutdatedWork(self.get_object())
        page = self.paginate_queryset(work.certificates().with_status().select_related("run"))
        context = {"through": work.through([each.pk for each in page or ()]), "differences": work.differences}
        return self.get_paginated_response(OutdatedWorkSerializer(page, many=True, context=context).data)

    @extend_schema(request=None, responses={202: ImpactAnalysisSerializer})
    @action(detail=True, methods=["post"], write_right=Right.CONTROL)
    def reevaluate(self, request: ApiRequest, pk: Any) -> Response:
        """Queues an impact analysis of its outdated work, with its calibrations as they are now recorded."""
        analysis = analyses.reevaluate(request.user, self.get_object())
        return Response(ImpactAnalysisSerializer(analysis).data, status.HTTP_202_ACCEPTED)


class CalibrationImpactViewSet(BaseViewSet):
    queryset = StandardCalibrationViewSet.queryset
    serializer_class = StandardCalibrationViewSet.serializer_class

    @extend_schema(responses=RelianceSerializer(many=True))
    @action(detail=True, filterset_class=None)
    def impact(self, request: ApiRequest, pk: Any) -> Response:
        """Every certificate that relied on this calibration, also through other standards."""
        return reliance_page(self, links.Reliance([self.get_object()]))
