"""The standards' resource, with all that needs to know of certificates."""

import datetime
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import Http404
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from certificates.dcc.api import DccImports
from certificates.models import Certificate
from certificates.traceability.chain import links, services
from instruments import api, drift, filters, upkeep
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
        reliance = links.Reliance(self.get_object())
        page = self.paginate_queryset(reliance.certificates().with_status().select_related("run"))
        through = reliance.through([each.pk for each in page or ()])
        return self.get_paginated_response(RelianceSerializer(page, many=True, context={"through": through}).data)
