from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from instruments.importing import intervals, services
from instruments.importing.models import RegisterImport
from instruments.importing.plan import SHOWN_KINDS, SHOWN_REMARKS, SHOWN_ROWS
from instruments.register import columns
from labsys.core.api.base import ApiRequest, ReadViewSet, Strict
from labsys.core.api.parsers import StrictJSONParser
from labsys.core.files import services as files
from labsys.core.files.downloads import upload_download
from labsys.core.rights import Right
from labsys.tabular.options import DATE_ORDERS, DECIMALS, SEPARATORS

FIRST_REMARKS = f"The first {SHOWN_REMARKS}. If there are more, `remarks/` has all."


class RegisterFileSerializer(Strict):
    file = serializers.FileField()


class ImportChoicesSerializer(Strict):
    columns = serializers.DictField(
        child=serializers.ChoiceField(list(columns.MEANINGS)), required=False, help_text="By number, from 1."
    )
    kinds = serializers.DictField(child=serializers.CharField(), required=False, help_text="By the file's own words.")
    kind = serializers.CharField(required=False, help_text="For rows whose words match no kind.")
    customer = serializers.IntegerField(required=False, min_value=1, max_value=2**63 - 1)
    customer_above = serializers.BooleanField(required=False, help_text="A row without a customer has the one above.")
    update_customers = serializers.BooleanField(required=False, help_text="Take the report's `differences`.")
    interval_unit = serializers.ChoiceField(list(intervals.UNITS), required=False, help_text="Where none is stated.")
    sheet = serializers.CharField(required=False)
    encoding = serializers.CharField(required=False)
    separator = serializers.ChoiceField(list(SEPARATORS), required=False)
    decimal = serializers.ChoiceField(list(DECIMALS), required=False)
    date_order = serializers.ChoiceField(list(DATE_ORDERS), required=False)


class ImportColumnSerializer(serializers.Serializer):
    heading = serializers.CharField()
    meaning = serializers.CharField(help_text="As in `columns` of the choices.")
    examples = serializers.ListField(child=serializers.CharField())


class ImportKindSerializer(serializers.Serializer):
    words = serializers.CharField(help_text="What the file calls these instruments.")
    rows = serializers.IntegerField()
    kind = serializers.CharField(allow_null=True, help_text="Null until one is chosen.")


class ImportRowSerializer(serializers.Serializer):
    row = serializers.IntegerField()
    new = serializers.BooleanField(help_text="False if it is skipped.")
    reason = serializers.CharField(required=False, help_text="Why it is skipped.")
    missing = serializers.ListField(child=serializers.CharField(), required=False, help_text="Fields, in words.")
    customer = serializers.CharField()
    instrument = serializers.CharField(required=False)
    kind = serializers.CharField(required=False, help_text="In words.")
    summary = serializers.CharField(required=False)
    due_on = serializers.CharField(required=False, help_text="A date, or empty.")


class ImportErrorSerializer(serializers.Serializer):
    row = serializers.IntegerField()
    message = serializers.CharField()


class ImportSkippedSerializer(ImportErrorSerializer):
    code = serializers.CharField(help_text="`known`, `repeated`, `clash`, or `no-record` for such as a total.")


class ImportDifferenceSerializer(ImportErrorSerializer):
    customer = serializers.IntegerField()
    field = serializers.CharField()
    taken = serializers.BooleanField()


class ImportTallySerializer(serializers.Serializer):
    message = serializers.CharField()
    count = serializers.IntegerField(help_text="Of the rows that it concerns.")
    rows = serializers.ListField(child=serializers.IntegerField(), help_text="The first ten.")


class ImportAnswerSerializer(serializers.Serializer):
    value = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    example = serializers.CharField()


class ImportQuestionSerializer(serializers.Serializer):
    option = serializers.CharField(help_text="The field of `choose/` that takes the answer.")
    choices = ImportAnswerSerializer(many=True)


class ImportReportSerializer(serializers.Serializer):
    """Empty until the file is checked. One that cannot be read has only a `problem`, and perhaps a `question`."""

    problem = serializers.CharField(required=False, help_text="What is wrong with the file as a whole.")
    question = ImportQuestionSerializer(required=False)
    sheets = serializers.ListField(child=serializers.CharField(), required=False)
    sheets_left_out = serializers.ListField(child=serializers.CharField(), required=False)
    columns = ImportColumnSerializer(many=True, required=False)
    kinds = ImportKindSerializer(many=True, required=False, help_text=f"At most {SHOWN_KINDS}, the unmatched first.")
    rows = serializers.IntegerField(required=False)
    new_customers = serializers.IntegerField(required=False)
    updated_customers = serializers.IntegerField(required=False)
    new_instruments = serializers.IntegerField(required=False)
    incomplete = serializers.IntegerField(required=False, help_text="New instruments without a whole specification.")
    known = serializers.IntegerField(required=False, help_text="Rows that the register or an earlier row has.")
    clashes = serializers.IntegerField(required=False, help_text="Rows skipped since another record has their number.")
    assumed = ImportTallySerializer(many=True, required=False, help_text="What is taken without being written.")
    missing = ImportTallySerializer(many=True, required=False, help_text="The fields that instruments still need.")
    preview = ImportRowSerializer(many=True, required=False, help_text=f"The first {SHOWN_ROWS} sound rows.")
    error_count = serializers.IntegerField(required=False)
    errors: Any = ImportErrorSerializer(many=True, required=False, help_text=FIRST_REMARKS)
    skipped = ImportSkippedSerializer(many=True, required=False, help_text=FIRST_REMARKS)
    warnings = ImportErrorSerializer(many=True, required=False, help_text=f"Such as probable twins. {FIRST_REMARKS}")
    differences = ImportDifferenceSerializer(
        many=True, required=False, help_text=f"What the file states otherwise of registered customers. {FIRST_REMARKS}"
    )


class RegisterImportSerializer(serializers.ModelSerializer):
    file_name = serializers.CharField(source="file.name")
    choices = ImportChoicesSerializer()
    report = ImportReportSerializer()
    error = serializers.SerializerMethodField()

    class Meta:
        model = RegisterImport
        fields = ["id", "file_name", "status", "error", "choices", "report", "requested_by", "created_at"]

    def get_error(self, record: RegisterImport) -> str | None:
        job = services.job_of(record)
        return (job and job.error) or None


class RegisterImportViewSet(ReadViewSet):
    """Spreadsheets of customers and instruments. After each POST, ask again while it is `checking` or `importing`."""

    queryset = RegisterImport.objects.prefetch_related("file")
    serializer_class = RegisterImportSerializer
    parser_classes = [MultiPartParser]
    write_right = Right.REGISTER

    def accepted(self, record: RegisterImport) -> Response:
        return Response(self.get_serializer(record).data, status.HTTP_202_ACCEPTED)

    @extend_schema(request=RegisterFileSerializer, responses={202: RegisterImportSerializer})
    def create(self, request: ApiRequest) -> Response:
        """Uploads a file to be checked."""
        upload = self.checked(RegisterFileSerializer)["file"]
        return self.accepted(services.upload(request.user, files.from_upload(upload)))

    @extend_schema(request=ImportChoicesSerializer, responses={202: RegisterImportSerializer})
    @action(detail=True, methods=["post"], parser_classes=[StrictJSONParser])
    def choose(self, request: ApiRequest, pk: Any) -> Response:
        """Says what the file leaves open, in place of what was said before, and checks it again."""
        record, choices = self.get_object(), self.checked(ImportChoicesSerializer)
        return self.accepted(services.choose(request.user, record, dict(choices)))

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def remarks(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """Every fault, skipped row, warning and difference. There is such a file only if the report omits some."""
        return upload_download(request.user, self.get_object(), "remarks")

    @extend_schema(request=None, responses={202: RegisterImportSerializer})
    @action(detail=True, methods=["post"])
    def commit(self, request: ApiRequest, pk: Any) -> Response:
        """Imports a file that is `ready`: all of it, or none."""
        return self.accepted(services.commit(request.user, self.get_object()))
