"""The standards' resource, with all that needs to know of certificates."""

import datetime
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import Http404
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from certificates.dcc.api import DccImports
from certificates.models import Certificate
from certificates.traceability.chain import links, services
from certificates.traceability.chain.api import RelianceSerializer, reliance_page
from certificates.traceability.impact import outdated
from certificates.traceability.impact import services as analyses
from certificates.traceability.impact.api import ImpactAnalysisSerializer
from instruments import api, drift, filters, upkeep
from instruments.models import StandardCalibration
from labsys.core.api.base import ApiRequest, ObjectField, Strict
from labsys.core.api.shapes import TEXT, array, named
from labsys.core.rights import Right

DAY = {**TEXT, "format": "date"}
CORRECTION = {"type": "object", "properties": {"first_day": DAY, "last_day": DAY, "found": named("StandardValues")}}


class StandardFilters(filters.StandardFilters):
    expires_before = django_filters.DateFilter(method="filter_expiry")

    def filter_expiry(self, queryset: QuerySet[Any], name: str, day: datetime.date) -> QuerySet[Any]:
        return queryset.filter(pk__in=[each.pk for each in queryset.all() if each.expires_before(day)])


class StandardSerializer(api.StandardSerializer):
    valid_until = serializers.DateField(read_only=True, allow_null=True)

    class Meta(api.StandardSerializer.Meta):
        fields = [*api.StandardSerializer.Meta.fields, "valid_until"]


class QuarantineSerializer(Strict):
    reason = serializers.CharField(max_length=500)


class DriftStepSerializer(serializers.Serializer):
    earlier = serializers.IntegerField(source="earlier.pk")
    later = serializers.IntegerField(source="later.pk")
    where = serializers.CharField()
    change = serializers.FloatField()
    scaled = serializers.FloatField(help_text="Its size over the present calibration interval.")


class DriftSerializer(Strict):
    estimate = serializers.CharField(max_length=100, help_text="A decimal string. To adopt it, send it back.")
    unit = serializers.CharField(read_only=True)
    adopted = serializers.BooleanField(read_only=True)
    steps = DriftStepSerializer(many=True, read_only=True)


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


class StandardCalibrationDetailSerializer(api.StandardCalibrationSerializer):
    outdated_work = serializers.SerializerMethodField(help_text="The ids of all that its standard's route lists.")

    class Meta(api.StandardCalibrationSerializer.Meta):
        fields = [*api.StandardCalibrationSerializer.Meta.fields, "outdated_work"]

    def get_outdated_work(self, calibration: StandardCalibration) -> list[int]:
        return list(outdated.OutdatedWork(calibration.standard).certificates().values_list("pk", flat=True))


class StandardViewSet(DccImports, api.StandardViewSet):
    __doc__ = api.StandardViewSet.__doc__

    serializer_class = StandardSerializer
    filterset_class = StandardFilters

    @extend_schema(request=QuarantineSerializer)
    @action(detail=True, methods=["post"])
    def quarantine(self, request: ApiRequest, pk: Any) -> Response:
        """Takes it out of service. No run that uses it can then be submitted or approved."""
        standard = upkeep.quarantine(request.user, self.get_object(), self.checked(QuarantineSerializer)["reason"])
        return Response(self.get_serializer(standard).data)

    @extend_schema(request=QuarantineSerializer)
    @action(detail=True, methods=["post"], write_right=Right.CONTROL)
    def release(self, request: ApiRequest, pk: Any) -> Response:
        """Ends its quarantine."""
        standard = upkeep.release(request.user, self.get_object(), self.checked(QuarantineSerializer)["reason"])
        return Response(self.get_serializer(standard).data)

    @extend_schema(request=DriftSerializer, responses=DriftSerializer)
    @action(detail=True, methods=["get", "post"], write_right=Right.CONTROL)
    def drift(self, request: ApiRequest, pk: Any) -> Response:
        """The estimate from its history, which POST adopts. Not found until two calibrations can be compared."""
        standard = self.get_object()
        if request.method == "POST":
            standard = upkeep.adopt_drift(request.user, standard, self.checked(DriftSerializer)["estimate"])
        if (found := drift.estimate(standard)) is None:
            raise Http404
        return Response(DriftSerializer(found).data)

    @extend_schema(responses=LinkSerializer)
    @action(detail=True)
    def chain(self, request: ApiRequest, pk: Any) -> Response:
        """Its latest calibration, and all that this is traceable through."""
        if (calibration := self.get_object().last_calibration()) is None:
            raise Http404
        return Response(LinkSerializer(links.link_of(calibration)).data)

    @extend_schema(request=TakeOverSerializer, responses={201: api.StandardCalibrationSerializer})
    @action(detail=True, methods=["post"], url_path="take-over")
    def take_over(self, request: ApiRequest, pk: Any) -> Response:
        """Adds one of the laboratory's own certificates as its calibration."""
        calibration = services.take_over(request.user, self.get_object(), **self.checked(TakeOverSerializer))
        return Response(api.StandardCalibrationSerializer(calibration).data, status.HTTP_201_CREATED)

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


@extend_schema_view(list=extend_schema(responses=api.StandardCalibrationSerializer(many=True)))
@extend_schema_view(
    create=extend_schema(request=api.StandardCalibrationSerializer),
    partial_update=extend_schema(request=api.StandardCalibrationSerializer),
)
class StandardCalibrationViewSet(api.StandardCalibrationViewSet):
    __doc__ = api.StandardCalibrationViewSet.__doc__

    serializer_class = StandardCalibrationDetailSerializer

    def get_serializer_class(self) -> Any:
        return api.StandardCalibrationSerializer if self.action == "list" else self.serializer_class

    @extend_schema(responses=RelianceSerializer(many=True))
    @action(detail=True, filterset_class=None)
    def impact(self, request: ApiRequest, pk: Any) -> Response:
        """Every certificate that relied on this calibration, also through other standards."""
        return reliance_page(self, links.Reliance([self.get_object()]))
