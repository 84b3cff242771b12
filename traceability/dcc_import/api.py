"""The import of a DCC, as two actions of the standards' resource."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from instruments.standards.api import StandardCalibrationSerializer, StandardViewSet
from labsys.core.api.base import ApiRequest, ObjectField, Strict
from labsys.core.api.conventions import BaseViewSet
from labsys.core.api.shapes import TEXT, named
from labsys.core.files import services as files
from labsys.core.rights import Right
from traceability.dcc_import import services


def _answer(help_text: str) -> serializers.CharField:
    return serializers.CharField(required=False, max_length=20, help_text=help_text)


class DccImportSerializer(Strict):
    shapes = {"channels": {**TEXT, "contentMediaType": "application/json"}}
    file = serializers.FileField()
    same_item = _answer("`yes`, if the DCC is for this standard although their numbers differ.")
    table = _answer("Which of the DCC's tables.")
    figures = _answer("Which column holds the results.")
    figures_are = _answer("`error`, `correction`, `true-value` or `indication`.")
    places = _answer("Which column says where each result holds, or `nominal` for none.")
    nominal = serializers.CharField(
        required=False,
        max_length=20_000,
        help_text="Where no column says so: a number in the standard's unit for each result, parted by semicolons.",
    )
    places_are = _answer("`indication` or `true-value`.")
    channels = serializers.JSONField(required=False, help_text='Instead of `table`, for a thermometer: {"1": "CH1"}.')
    issuer = serializers.CharField(required=False)
    number = serializers.CharField(required=False)
    calibrated_on = serializers.DateField(required=False)
    valid_until = serializers.DateField(required=False)
    traceability = serializers.CharField(required=False)

    def validate_channels(self, value: Any) -> Any:
        return serializers.DictField(child=serializers.CharField(max_length=100)).run_validation(value)


class DccQuestionSerializer(serializers.Serializer):
    name = serializers.CharField(help_text="The field that answers it.")
    text = serializers.CharField()
    options = serializers.DictField(child=serializers.CharField(), help_text="Empty where the answer is typed.")
    answer = serializers.CharField(help_text="The one in force. Empty while the question is open.")


class DccPreviewSerializer(serializers.Serializer):
    shapes = {"values": named("StandardValues")}
    issuer = serializers.CharField(source="particulars.issuer")
    number = serializers.CharField(source="particulars.number")
    calibrated_on = serializers.DateField(source="particulars.calibrated_on", allow_null=True)
    valid_until = serializers.DateField(source="particulars.valid_until", allow_null=True)
    item = serializers.CharField(source="dcc.item")
    identifications = serializers.ListField(source="dcc.identifications", child=serializers.CharField())
    questions = DccQuestionSerializer(source="interview.asked", many=True)
    missing = serializers.ListField(child=serializers.CharField(), help_text="Fields that the DCC does not fill.")
    values = ObjectField(allow_null=True, help_text="What would be saved. Null until the results' meaning is known.")
    notes = serializers.ListField(child=serializers.CharField())


class DccImportViewSet(BaseViewSet):
    queryset = StandardViewSet.queryset
    serializer_class = StandardViewSet.serializer_class
    write_right = Right.REGISTER

    @extend_schema(request=DccImportSerializer, responses=DccPreviewSerializer)
    @action(detail=True, methods=["post"], url_path="preview-dcc", parser_classes=[MultiPartParser])
    def preview_dcc(self, request: ApiRequest, pk: Any) -> Response:
        """What a digital calibration certificate would give, and what it leaves open. Nothing is saved."""
        standard, body = self.get_object(), self.checked(DccImportSerializer)
        found = services.preview(request.user, standard, bytes(files.from_upload(body["file"]).content), body)
        return Response(DccPreviewSerializer(found).data)

    @extend_schema(request=DccImportSerializer, responses={201: StandardCalibrationSerializer})
    @action(detail=True, methods=["post"], url_path="import-dcc", parser_classes=[MultiPartParser])
    def import_dcc(self, request: ApiRequest, pk: Any) -> Response:
        """Adds a digital calibration certificate as its calibration. Refused while a question is open."""
        standard, body = self.get_object(), self.checked(DccImportSerializer)
        upload = files.from_upload(body["file"])
        calibration = services.save(request.user, standard, upload.name, bytes(upload.content), body)
        return Response(StandardCalibrationSerializer(calibration).data, status.HTTP_201_CREATED)
