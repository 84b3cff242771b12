from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from instruments import filters, services
from instruments.importing.exports import NamesCustomerInExport
from instruments.layouts import IDENTITY
from instruments.merging import services as merging
from instruments.merging.api import MergeableSerializer, MergeableViewSet
from instruments.models import Customer, Instrument, Standard, StandardCalibration
from labsys.core.api.base import ApiRequest, ObjectField, RecordSerializer, RecordViewSet, Strict
from labsys.core.api.shapes import named
from labsys.core.documents import flatten
from labsys.core.downloads import upload_download
from labsys.core.rights import Right
from labsys.core.services import files
from labsys.core.services.records import Edit

ITEM = ["id", "kind", *IDENTITY, "unit", "specification", "notes"]
MAX_COMPLETED = 200


class CustomerSerializer(MergeableSerializer):
    class Meta:
        model = Customer
        fields = [
            *("id", "name", "address", "registration_number", "contact", "email", "phone", "notes", "archived"),
            *("external_id", "language", "reminders", *RecordSerializer.common, "probable_twin", "merged_into"),
        ]


class InstrumentSerializer(MergeableSerializer):
    merged = {"specification": 1}
    shapes = {"kind": named("InstrumentKind"), "specification": named("InstrumentSpecification")}
    missing = serializers.DictField(
        child=serializers.CharField(),
        read_only=True,
        help_text="While `incomplete`: each lacking field's label, by path.",
    )

    class Meta:
        model = Instrument
        read_only_fields = ["failed_on"]
        fields = [
            *ITEM,
            "external_id",
            "customer",
            "agreed_interval_months",
            "due_on",
            "failed_on",
            "incomplete",
            "archived",
            *RecordSerializer.common,
            *("missing", "probable_twin", "merged_into"),
        ]


class CompletionSerializer(Strict):
    id = serializers.PrimaryKeyRelatedField(queryset=Instrument.objects.all())
    unit = serializers.CharField(required=False, max_length=30)
    specification = ObjectField(default=dict, help_text="The keys to add, as in a PATCH.")


class CompletionsSerializer(Strict):
    instruments = CompletionSerializer(many=True, max_length=MAX_COMPLETED)  # type: ignore[call-arg]


class CompletedSerializer(serializers.Serializer):
    instruments = InstrumentSerializer(many=True)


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
    merged = {"specification": 1}
    shapes = {"kind": named("StandardKind"), "specification": named("StandardSpecification")}
    calibrations = StandardCalibrationSerializer(many=True, read_only=True)

    class Meta:
        model = Standard
        fields = [*ITEM, "status", "calibrations", *RecordSerializer.common]


class UploadSerializer(Strict):
    file = serializers.FileField()
    reason = serializers.CharField(default="", allow_blank=True, max_length=500)


class CustomerViewSet(MergeableViewSet):
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_class = filters.CustomerFilters
    write_right = Right.REGISTER
    service = staticmethod(services.save_customer)
    merge_service = staticmethod(merging.merge_customers)


class InstrumentViewSet(NamesCustomerInExport, MergeableViewSet):
    """A customer's instruments. `specification` is the worksheet's `instrument`, in `unit`."""

    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    filterset_class = filters.InstrumentFilters
    write_right = Right.REGISTER
    service = staticmethod(services.save_specified)
    merge_service = staticmethod(merging.merge_instruments)

    @extend_schema(request=CompletionsSerializer, responses=CompletedSerializer)
    @action(detail=False, methods=["post"])
    def complete(self, request: ApiRequest) -> Response:
        """Gives many instruments what their `missing` names: all of them, or none."""
        edits = {}
        for index, each in enumerate(self.checked(CompletionsSerializer)["instruments"]):
            instrument, specification = each.pop("id"), each.pop("specification")
            edits[f"instruments.{index}"] = instrument, Edit(each | flatten("specification", specification, 1))
        saved = services.save_instruments(request.user, edits, services.save_specified)
        shown = self.get_queryset().filter(pk__in=[each.pk for each in saved]).order_by("pk")
        return Response(CompletedSerializer({"instruments": shown}).data)


class StandardViewSet(RecordViewSet):
    """The laboratory's standards. What a certificate states goes in `standard-calibrations/`."""

    queryset = Standard.objects.prefetch_related("calibrations__file")
    serializer_class = StandardSerializer
    filterset_class = filters.StandardFilters
    write_right = Right.REGISTER
    service = staticmethod(services.save_standard)


class StandardCalibrationViewSet(RecordViewSet):
    """A standard's certificates. `values` holds the uncertainty, its k and the errors, in the standard's unit."""

    queryset = StandardCalibration.objects.prefetch_related("file")
    serializer_class = StandardCalibrationSerializer
    filterset_class = filters.CalibrationFilters
    write_right = Right.REGISTER
    service = staticmethod(services.save_calibration)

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
        return Response(self.get_serializer(services.save_calibration(request.user, calibration, edit)).data)
