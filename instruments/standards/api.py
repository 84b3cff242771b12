from typing import Any

from django.http import Http404, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from instruments.equipment.forms import API_FIELDS
from instruments.standards import drift, upkeep
from instruments.standards.filters import CalibrationFilters, StandardFilters
from instruments.standards.models import Standard, StandardCalibration
from instruments.standards.services import save_calibration, save_standard
from labsys.core.api.base import ApiRequest, RecordSerializer, RecordViewSet, Strict
from labsys.core.api.shapes import named
from labsys.core.files import services as files
from labsys.core.files.downloads import upload_download
from labsys.core.records import Edit
from labsys.core.rights import Right


class StandardCalibrationSerializer(RecordSerializer):
    merged = {"values": 1}
    shapes = {"values": named("StandardValues")}
    file_name = serializers.CharField(source="file.name", read_only=True, allow_null=True)
    lapse = serializers.ChoiceField(StandardCalibration.Lapse.choices, read_only=True, allow_null=True)

    class Meta:
        model = StandardCalibration
        fields = [
            *("id", "standard", "issuer", "number", "calibrated_on", "valid_until", "traceability", "values"),
            *("file_name", "void", "lapse", *RecordSerializer.common),
        ]


class StandardSerializer(RecordSerializer):
    valid_until = serializers.DateField(read_only=True, allow_null=True)
    merged = {"specification": 1}
    shapes = {"kind": named("StandardKind"), "specification": named("StandardSpecification")}
    calibrations = StandardCalibrationSerializer(many=True, read_only=True)

    class Meta:
        model = Standard
        fields = [*API_FIELDS, "status", "calibrations", *RecordSerializer.common, "valid_until"]


class UploadSerializer(Strict):
    file = serializers.FileField()
    reason = serializers.CharField(default="", allow_blank=True, max_length=500)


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


class StandardViewSet(RecordViewSet):
    """The laboratory's standards. What a certificate states goes in `standard-calibrations/`."""

    queryset = Standard.objects.prefetch_related("calibrations__file")
    serializer_class = StandardSerializer
    filterset_class = StandardFilters
    write_right = Right.REGISTER
    service = staticmethod(save_standard)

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


class StandardCalibrationViewSet(RecordViewSet):
    """A standard's certificates. `values` holds the uncertainty, its k and the errors, in the standard's unit."""

    queryset = StandardCalibration.objects.prefetch_related("file")
    serializer_class = StandardCalibrationSerializer
    filterset_class = CalibrationFilters
    write_right = Right.REGISTER
    service = staticmethod(save_calibration)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True, parser_classes=[MultiPartParser])
    def file(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """The copy of the certificate."""
        return upload_download(request.user, self.get_object(), "file")

    @extend_schema(request=UploadSerializer)
    @file.mapping.post
    def attach_file(self, request: ApiRequest, pk: Any) -> Response:
        """Attaches a copy of the certificate. Replacing one takes a reason."""
        calibration, body = self.get_object(), self.checked(UploadSerializer)
        edit = Edit({"file": files.from_upload(body["file"])}, reason=body["reason"])
        return Response(self.get_serializer(save_calibration(request.user, calibration, edit)).data)
