"""The shapes of procedures, runs, readings and evaluations in JSON."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from calibrations.kinds.base import GridRow
from calibrations.orders.models import OrderItem
from calibrations.procedures.models import Procedure
from calibrations.runs import evaluations
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.readings import Stage
from calibrations.runs.models.runs import Run
from calibrations.runs.readings import Entry
from calibrations.runs.serializers import CellField
from instruments.register.models import Instrument
from labsys.core.api import schema
from labsys.core.api.base import PROGRESS, Reasoned, RecordSerializer, Strict
from labsys.core.api.shapes import named


@extend_schema_field({"anyOf": [schema.WORKSHEET, {"type": "null"}]})
class WorksheetField(serializers.JSONField):
    pass


@extend_schema_field({"anyOf": [schema.RESULT, {"type": "null"}]})
class ResultField(serializers.JSONField):
    pass


class EntrySerializer(Strict):
    point = serializers.IntegerField(min_value=1, max_value=2**63 - 1)
    column = serializers.CharField(max_length=100)
    value = CellField()
    seen = CellField(required=False, help_text="What you saw in the cell. If it now holds something else: 409.")


class ReadingsSerializer(Reasoned):
    readings = EntrySerializer(many=True, max_length=10_000)  # type: ignore[call-arg]


def entries_in(body: dict[str, Any]) -> list[Entry]:
    return [Entry(each["point"], each["column"], each["value"], each.get("seen")) for each in body["readings"]]


class RemovalSerializer(Reasoned):
    seen = serializers.DictField(child=CellField(), required=False, help_text="The point's values as you saw them.")


class RowSerializer(Strict):
    stage = serializers.ChoiceField(Stage.choices, default=Stage.AS_FOUND)
    group = serializers.CharField(default="", allow_blank=True, max_length=30)
    values = serializers.DictField(child=CellField(), help_text="By column: `nominal`, and any readings.")


def row_in(body: dict[str, Any]) -> GridRow:
    return GridRow(body["values"], body["group"])


class NewPointSerializer(RowSerializer, Reasoned):
    pass


class RunPointSerializer(RowSerializer):
    id = serializers.IntegerField()
    expected = serializers.ListField(child=serializers.CharField(), help_text="The columns that the method asks for.")


class AuditChangeSerializer(serializers.Serializer):
    field = serializers.CharField(source="label", help_text="Its name in words.")
    old = serializers.CharField()
    new = serializers.CharField()


class HistoryEntrySerializer(serializers.Serializer):
    at = serializers.DateTimeField(source="when")
    user = serializers.IntegerField(source="who.pk", allow_null=True)
    what = serializers.CharField()
    changes = AuditChangeSerializer(many=True)
    reason = serializers.CharField()


class RunSerializer(RecordSerializer):
    merged = {"setup": 1, "standards": 1}
    shapes = {
        "setup": named("InstrumentSetup"),
        "standards": named("InstrumentRoles"),
        "decision_rule": named("DecisionRule"),
        "cmc": named("Amount"),
    }
    cmc = serializers.JSONField(required=False, allow_null=True)
    procedure = serializers.IntegerField(source="revision.procedure_id", read_only=True)
    standards = serializers.DictField(
        child=serializers.ListField(child=serializers.IntegerField(), allow_null=True),
        required=False,
        help_text='The ids of the standards by role, such as `{"reference": [3]}`.',
    )
    inspection_faults = serializers.ListField(child=serializers.CharField(), required=False)
    reasons = serializers.DictField(child=serializers.CharField(), read_only=True)
    certificate = serializers.SerializerMethodField()

    class Meta:
        model = Run
        read_only_fields = [
            *("instrument", "revision", "status", "comment", "started_by", "submitted_by", "submitted_at"),
            *("evaluation", "based_on", "readdressed_to", "item"),
        ]
        fields = [
            *("id", *read_only_fields, "procedure", "certificate", "order_reference", "received_on", "calibrated_on"),
            *("site", "decision_rule", "cmc", "standards", "setup", "inspection", "inspection_faults"),
            *("inspection_note", "adjusted", "adjustment_note", "departures", "supplied_information", "remarks"),
            *("reasons", "technician", "started_on", "unaccredited", *RecordSerializer.common),
        ]

    def get_certificate(self, run: Run) -> int | None:
        return run.certificate_id


class NewRunSerializer(RunSerializer):
    instrument = serializers.PrimaryKeyRelatedField(queryset=Instrument.objects.all())
    procedure = serializers.PrimaryKeyRelatedField(  # type: ignore[assignment]
        queryset=Procedure.objects.all(), required=False, help_text="May be left out where only one fits."
    )
    points = RowSerializer(many=True, required=False, help_text="In place of the proposed points.")
    item = serializers.PrimaryKeyRelatedField(
        queryset=OrderItem.objects.all(),
        required=False,
        allow_null=True,
        help_text="By default, the instrument's item on an open order. With null it joins that, but takes no terms.",
    )
    afresh = serializers.BooleanField(required=False, help_text="Take nothing over from the last approved run.")

    class Meta(RunSerializer.Meta):
        read_only_fields = RunSerializer.Meta.read_only_fields[1:-1]
        fields = [*RunSerializer.Meta.fields, "points", "afresh"]


class SubmissionSerializer(Strict):
    reasons = serializers.DictField(
        child=serializers.CharField(max_length=1000), default=dict, help_text="A reason for each warning, by its code."
    )
    digest = serializers.CharField(required=False, help_text="Of the results that you saw. If they have changed: 409.")


class CancellationSerializer(Strict):
    reason = serializers.CharField(max_length=2000)


class ReturnSerializer(Strict):
    comment = serializers.CharField(max_length=2000)


class RunFindingSerializer(serializers.Serializer):
    code = serializers.CharField()
    severity = serializers.ChoiceField(["block", "warning"])
    message = serializers.CharField()
    reason = serializers.CharField()
    reason_optional = serializers.BooleanField(help_text="It only notes a missing record, and needs no reason.")


class RunResultsSerializer(serializers.Serializer):
    status = serializers.ChoiceField(PROGRESS)
    error = serializers.CharField(allow_null=True)
    digest = serializers.CharField(allow_null=True)
    worksheet = WorksheetField()
    result = ResultField()
    as_found_worksheet = WorksheetField()
    as_found_result = ResultField()
    findings = RunFindingSerializer(many=True, help_text="The engine's, and those about standards and people.")


class EvaluationSerializer(serializers.ModelSerializer):
    status = serializers.SerializerMethodField()
    progress = serializers.SerializerMethodField()
    error = serializers.SerializerMethodField()
    job = serializers.SerializerMethodField(help_text="While there is no result: the job to cancel, or to try again.")
    worksheet = WorksheetField()
    result = ResultField()
    as_found_worksheet = WorksheetField()
    as_found_result = ResultField()

    class Meta:
        model = Evaluation
        fields = [
            *("id", "status", "progress", "error", "job", "run", "engine_version", "created_at"),
            *("worksheet", "result", "as_found_worksheet", "as_found_result"),
        ]

    @extend_schema_field(serializers.ChoiceField(PROGRESS))
    def get_status(self, evaluation: Evaluation) -> str:
        if evaluation.result:
            return "done"
        return "failed" if self.get_error(evaluation) else "pending"

    def get_progress(self, evaluation: Evaluation) -> float:
        job = evaluations.job_of(evaluation)
        return job.progress if job else 1.0

    def get_job(self, evaluation: Evaluation) -> int | None:
        job = evaluations.job_of(evaluation)
        return job.pk if job else None

    def get_error(self, evaluation: Evaluation) -> str | None:
        if job := evaluations.job_of(evaluation):
            return job.error or None
        return " ".join(f"{each['path']}: {each['message']}" for each in evaluation.problems) or None
