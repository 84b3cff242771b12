from typing import Any

from django.http import HttpResponse
from django_filters.rest_framework import FilterSet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from calibrations.logs import files, imports, serializers
from calibrations.logs.plan import Plan
from calibrations.runs.models.logs import LoggerFile
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys.core.api.base import ApiRequest, ReadViewSet
from labsys.core.api.conventions import checked
from labsys.core.api.parsers import StrictJSONParser
from labsys.core.errors import Invalid
from labsys.core.files.downloads import download
from labsys.core.files.services import from_upload
from labsys.core.forms.filters import IdFilter
from labsys.core.rights import Right

PLAN = serializers.LoggerPlanSerializer
QUEUED = {202: serializers.LoggerFileSerializer}
UNPAGED: dict[str, Any] = {"pagination_class": None, "filter_backends": []}


class LoggerFileFilters(FilterSet):
    run = IdFilter()


class LoggerFileViewSet(ReadViewSet):
    """Loggers' exports. Each is kept with its run, which takes readings from it at `runs/{id}/logs/`."""

    queryset = files.all_files()
    serializer_class = serializers.LoggerFileSerializer
    filterset_class = LoggerFileFilters
    parser_classes = [StrictJSONParser, MultiPartParser]
    write_right = Right.MEASURE

    def answer(self, file: LoggerFile, code: int = status.HTTP_202_ACCEPTED) -> Response:
        return Response(self.get_serializer(files.all_files().get(pk=file.pk)).data, code)

    @extend_schema(request={"multipart/form-data": serializers.LoggerUploadSerializer}, responses=QUEUED)
    def create(self, request: ApiRequest) -> Response:
        """Uploads a file. Ask at `Location` until `outcome.status` is no longer `pending`."""
        body = self.checked(serializers.LoggerUploadSerializer)
        return self.answer(files.add(request.user, body["run"], from_upload(body["file"]), body["reason"]))

    @extend_schema(request=serializers.LoggerReadingSerializer, responses=QUEUED)
    @action(detail=True, methods=["post"], parser_classes=[StrictJSONParser])
    def read(self, request: ApiRequest, pk: Any) -> Response:
        """Answers the file's question, and reads it again."""
        file, body = self.get_object(), self.checked(serializers.LoggerReadingSerializer)
        return self.answer(files.answer(request.user, file, body["answers"], body["reason"], body["version"]))

    @extend_schema(request=serializers.LoggerChangeSerializer)
    @action(detail=True, methods=["post"], parser_classes=[StrictJSONParser])
    def remove(self, request: ApiRequest, pk: Any) -> Response:
        """Takes away a file from which the run has no readings."""
        file, body = self.get_object(), self.checked(serializers.LoggerChangeSerializer)
        return self.answer(files.remove(request.user, file, body["reason"], body["version"]), status.HTTP_200_OK)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def original(self, request: ApiRequest, pk: Any) -> HttpResponse:
        """The bytes that were uploaded."""
        stored = self.get_object().original
        return download(stored.content, stored.name, stored.content_type)


class RunLogs(ReadViewSet):
    """The actions by which a run takes readings from its files."""

    def plan_response(self, run: Run, stage: str, plan: Plan | None = None) -> Response:
        snapshot = Snapshot(run)
        imports.check_stage(snapshot, stage)
        plan = plan or imports.plan_in_force(snapshot, stage) or Plan()
        return Response(PLAN({**plan.as_data(), "stage": stage, "seen": imports.mark(snapshot, stage)}).data)

    @extend_schema(parameters=[serializers.LoggerStageSerializer], responses=PLAN)
    @action(detail=True, **UNPAGED)
    def logs(self, request: ApiRequest, pk: Any) -> Response:
        """The channels and windows by which the run has readings from its files."""
        stage = checked(serializers.LoggerStageSerializer, request.query_params.dict())["stage"]
        return self.plan_response(self.get_object(), stage)

    @extend_schema(request=PLAN, responses=PLAN)
    @logs.mapping.post
    def take_logs(self, request: ApiRequest, pk: Any) -> Response:
        """Takes the windows into the run, in place of all earlier ones. An empty list takes them out."""
        run, body = self.get_object(), self.checked(PLAN)
        imports.take(request.user, run, body["stage"], Plan.of(body), body["reason"], body.get("seen"))
        return self.plan_response(run, body["stage"])

    @extend_schema(request=serializers.LoggerChannelsSerializer, responses=PLAN)
    @action(detail=True, methods=["post"], url_path="logs/propose", **UNPAGED)
    def propose_logs(self, request: ApiRequest, pk: Any) -> Response:
        """Completes what you send with likely uses of the channels, and with steady windows. Nothing is stored."""
        run, body = self.get_object(), self.checked(serializers.LoggerChannelsSerializer)
        return self.plan_response(run, body["stage"], imports.proposed(Snapshot(run), body["stage"], Plan.of(body)))

    @extend_schema(request=PLAN, responses=serializers.LoggerCutSerializer(many=True))
    @action(detail=True, methods=["post"], url_path="logs/preview", **UNPAGED)
    def preview_logs(self, request: ApiRequest, pk: Any) -> Response:
        """What each window would give the run, with its flags. Nothing is stored."""
        run, body = self.get_object(), self.checked(PLAN)
        cuts, problems = imports.preview(Snapshot(run), body["stage"], Plan.of(body))
        if problems:
            raise Invalid(*problems)
        shown = [{**vars(cut), "series": [each.summary() for each in cut.series]} for cut in cuts]
        return Response(serializers.LoggerCutSerializer(shown, many=True).data)
