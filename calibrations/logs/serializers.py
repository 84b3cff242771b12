"""The shapes of loggers' files and of plans in JSON. The page's form goes through the same."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from calibrations.logs import reading
from calibrations.logs.plan import MAX_WINDOWS, SCALES, Use
from calibrations.runs.models.logs import LoggerFile
from calibrations.runs.models.readings import Stage
from calibrations.runs.models.runs import Run
from calibrations.runs.serializers import CellField
from labsys.core.api.base import Reasoned, Strict
from labsys.core.forms.fields import read_number
from labsys.tabular.numbers import plain, to_json
from labsys.tabular.options import CHOICES

CENTURY_MINUTES = 100 * 366 * 24 * 60


def _id(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**63 - 1, **options)


def _text(help_text: str = "", longest: int = 500) -> serializers.CharField:
    return serializers.CharField(default="", allow_blank=True, max_length=longest, help_text=help_text or None)


class SetValueField(CellField):
    def __init__(self, least: float, most: float, **options: Any) -> None:
        super().__init__(**options)
        self.least, self.most = least, most

    def run_validation(self, data: Any = serializers.empty) -> Any:
        text = super().run_validation(data).strip()
        if not text and not self.required:
            return ""
        if not text:
            raise ValidationError(_("Give the set temperature."))
        if not self.least <= (value := read_number(text)) <= self.most:
            raise ValidationError(_("Must be from %(least)s to %(most)s.") % {"least": self.least, "most": self.most})
        return plain(value)


class MinutesField(serializers.FloatField):
    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(to_json(read_number(data.strip() or "0")) if isinstance(data, str) else data)


@extend_schema_field({"type": "string", "examples": ["2025-03-14T08:30:00"]})
class LocalTimeField(serializers.Field):
    """A time on the logger's clock, which has no zone."""

    def to_internal_value(self, data: Any) -> str:
        try:
            time = datetime.fromisoformat(data)
        except (TypeError, ValueError):
            raise ValidationError(_("Give a date and time, such as 2025-03-14T08:30.")) from None
        if time.tzinfo or not 1900 <= time.year <= 2200:
            raise ValidationError(_("Give the time as the logger's clock had it, without a zone."))
        return time.replace(microsecond=0).isoformat()

    def to_representation(self, value: str) -> str:
        return value


class LoggerClockSerializer(Strict):
    file = _id()
    offset_minutes = MinutesField(
        default=0, min_value=-CENTURY_MINUTES, max_value=CENTURY_MINUTES, help_text="Added to the file's times."
    )
    version = _id(default=None, allow_null=True, help_text="Of the file as you saw it. If it was read anew: 409.")


class LoggerAssignmentSerializer(Strict):
    file = _id()
    channel = serializers.CharField(trim_whitespace=False)
    use = serializers.ChoiceField(Use.choices, allow_blank=True, help_text="Empty in a proposal: yours to choose.")
    place = _text("For the use `temperature`.")
    unit = serializers.ChoiceField(
        list(SCALES), default="", allow_blank=True, help_text="If the file gives none, or a scaled one."
    )
    reason = _text("Excludes the channel at every set point. An `unused` one needs it, unless empty or in other units.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["place"] and attrs["use"] != Use.TEMPERATURE:
            raise serializers.ValidationError({"place": _("Only a temperature has a place.")})
        return attrs


class LoggerExclusionSerializer(Strict):
    file = _id()
    channel = serializers.CharField(trim_whitespace=False)
    reason = serializers.CharField(max_length=500)


class LoggerWindowSerializer(Strict):
    point = _id(default=None, allow_null=True, help_text="One of the run's set points. Null adds one.")
    temperature = SetValueField(-273, 2000, help_text="The set temperature, in °C.")
    humidity = SetValueField(0, 100, required=False, default="", help_text="The set humidity in %RH, if any.")
    start = LocalTimeField()
    end = LocalTimeField()
    excluded = LoggerExclusionSerializer(many=True, default=list, help_text="At this set point only.")


class LoggerStageSerializer(Strict):
    stage = serializers.ChoiceField(Stage.choices, default=Stage.AS_FOUND)


class LoggerChannelsSerializer(LoggerStageSerializer):
    files = LoggerClockSerializer(many=True, default=list)
    channels = LoggerAssignmentSerializer(many=True, default=list)


class LoggerPlanSerializer(LoggerChannelsSerializer, Reasoned):
    windows = LoggerWindowSerializer(many=True, max_length=MAX_WINDOWS)  # type: ignore[call-arg]
    seen = serializers.CharField(required=False, help_text="As you got it. If the run has changed since: 409.")


class LoggerSeriesSerializer(serializers.Serializer):
    file = serializers.IntegerField()
    channel = serializers.CharField()
    use = serializers.ChoiceField(Use.choices)
    place = serializers.CharField()
    readings = serializers.IntegerField()
    missing = serializers.IntegerField()
    mean = serializers.FloatField(help_text="Uncorrected, in °C or %RH.")
    lowest = serializers.FloatField()
    highest = serializers.FloatField()


class LoggerFlagSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()


class LoggerCutSerializer(serializers.Serializer):
    window = LoggerWindowSerializer()
    settled_seconds = serializers.FloatField(allow_null=True)
    series = LoggerSeriesSerializer(many=True)
    flags = LoggerFlagSerializer(many=True)


class LoggerAnswersSerializer(Strict):
    date_order = serializers.ChoiceField(list(CHOICES["date_order"]), required=False, allow_blank=True)
    decimal = serializers.ChoiceField(list(CHOICES["decimal"]), required=False, allow_blank=True)
    separator = serializers.ChoiceField(list(CHOICES["separator"]), required=False, allow_blank=True)
    elapsed_unit = serializers.ChoiceField(list(CHOICES["elapsed_unit"]), required=False, allow_blank=True)
    encoding = serializers.CharField(required=False, allow_blank=True, max_length=50)
    sheet = serializers.CharField(required=False, allow_blank=True, max_length=200, trim_whitespace=False)
    start = serializers.CharField(required=False, allow_blank=True, max_length=50)


class LoggerChangeSerializer(Reasoned):
    version = _id(default=None, allow_null=True, help_text="Of the file as you saw it. If it has changed: 409.")


class LoggerReadingSerializer(LoggerChangeSerializer):
    answers = LoggerAnswersSerializer(help_text="They join the earlier ones. An empty one is withdrawn.")


class LoggerUploadSerializer(Reasoned):
    run = serializers.PrimaryKeyRelatedField(queryset=Run.objects.all(), pk_field=_id())
    file = serializers.FileField(allow_empty_file=True)


class LoggerChoiceSerializer(serializers.Serializer):
    value = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    example = serializers.CharField(help_text="What the file's first values would then mean.")


class LoggerQuestionSerializer(serializers.Serializer):
    option = serializers.CharField(help_text="The name to answer under.")
    text = serializers.CharField()
    choices = LoggerChoiceSerializer(many=True, help_text="Empty for `start`, which takes a date and time.")


class LoggerChannelSerializer(serializers.Serializer):
    name = serializers.CharField()
    unit = serializers.CharField()
    readings = serializers.IntegerField()
    missing = serializers.IntegerField()
    lowest = serializers.FloatField(allow_null=True)
    highest = serializers.FloatField(allow_null=True)


class LoggerContentsSerializer(serializers.Serializer):
    start = LocalTimeField()
    end = LocalTimeField()
    rows = serializers.IntegerField()
    interval_seconds = serializers.FloatField()
    serial = serializers.CharField(allow_null=True)
    channels = LoggerChannelSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField(), help_text="Such as unreadable values, by row.")
    first_rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))


class LoggerOutcomeSerializer(serializers.Serializer):
    status = serializers.ChoiceField(reading.STATUSES)
    progress = serializers.FloatField()
    error = serializers.CharField(allow_null=True)
    question = LoggerQuestionSerializer(allow_null=True)
    contents = LoggerContentsSerializer(allow_null=True)


class LoggerFileSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="original.name")
    size = serializers.IntegerField(source="original.size")
    sha256 = serializers.CharField(source="original.sha256")
    original = serializers.HyperlinkedIdentityField("api:logger-file-original")
    answers = LoggerAnswersSerializer()
    outcome = serializers.SerializerMethodField()

    class Meta:
        model = LoggerFile
        fields = [
            *("id", "run", "name", "size", "sha256", "original", "uploaded_by", "created_at", "version", "removed"),
            *("answers", "outcome"),
        ]

    @extend_schema_field(LoggerOutcomeSerializer)
    def get_outcome(self, file: LoggerFile) -> Any:
        return LoggerOutcomeSerializer(reading.outcome_of(file)).data
