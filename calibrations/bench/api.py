from collections import defaultdict
from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations.bench import findings, serializers, submission
from calibrations.bench import services as runs
from calibrations.bench.fields_api import RunFields
from calibrations.bench.views.history import run_entries
from calibrations.logs.api import UNPAGED, RunLogs
from calibrations.orders import returning, terms
from calibrations.runs import evaluations, filters, previews, readings
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys.core.api import schema
from labsys.core.api.base import ApiRequest, ReadViewSet, RecordViewSet
from labsys.core.records import Edit
from labsys.core.rights import Right

POINTS = serializers.RunPointSerializer(many=True)


class RunViewSet(RecordViewSet, RunLogs, RunFields):
    """The calibration of one instrument, from its set-up to its approval."""

    queryset = Run.objects.with_certificate().select_related("instrument", "revision")
    serializer_class = serializers.RunSerializer
    filterset_class = filters.RunFilters
    write_right = Right.MEASURE
    service = staticmethod(runs.update)

    def get_queryset(self) -> Any:
        runs = super().get_queryset()
        return (
            runs.select_related(None).prefetch_related("revision", "standard_links") if self.action == "list" else runs
        )

    def answer(self, run: Run, code: int = status.HTTP_200_OK) -> Response:
        return Response(self.representation(run.pk), code)

    def prepare(self) -> None:
        if self.action in ("submit", "evaluate_again"):
            run = self.get_object()
            if run.is_open or run.status == Run.Status.SUBMITTED:
                previews.wait_for(run)

    def points_of(self, run: Run, code: int = status.HTTP_200_OK) -> Response:
        snapshot, points = Snapshot(run), []
        for stage in snapshot.stages:
            expected = defaultdict(list)
            for grid in run.kind.grids(snapshot.subject, snapshot.rows[stage], snapshot.before_adjustment(stage)):
                for point_id, column in grid.order:
                    expected[point_id].append(column)
            points += [{**vars(row), "stage": stage, "expected": expected[row.id]} for row in snapshot.rows[stage]]
        return Response(serializers.RunPointSerializer(points, many=True).data, code)

    @extend_schema(request=serializers.NewRunSerializer, responses={201: serializers.RunSerializer})
    def create(self, request: ApiRequest) -> Response:
        """Starts a run from its procedure's defaults, the instrument's last approved run, and its order's terms."""
        body = serializers.NewRunSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        edit = body.edit()
        changes = dict(edit.changes)
        instrument = changes.pop("instrument")
        item = changes.pop("item", terms.waiting_item(instrument))
        last = None if changes.pop("afresh", False) else returning.last_run(instrument)
        run = runs.blank_run(request.user, instrument, changes.pop("procedure", None), item=item, last=last)
        points = defaultdict(list)
        for each in changes.pop("points", ()):
            points[each["stage"]].append(serializers.row_in(each))
        run = runs.start(request.user, run, Edit(changes, reason=edit.reason), points)
        return self.answer(run, status.HTTP_201_CREATED)

    @extend_schema(responses=POINTS)
    @action(detail=True, **UNPAGED)
    def points(self, request: ApiRequest, pk: Any) -> Response:
        """The run's points, with their values as typed."""
        return self.points_of(self.get_object())

    @extend_schema(request=serializers.NewPointSerializer, responses={201: POINTS})
    @points.mapping.post
    def add_point(self, request: ApiRequest, pk: Any) -> Response:
        """Adds a point, and answers with all of them."""
        run, body = self.get_object(), self.checked(serializers.NewPointSerializer)
        readings.add_point(request.user, run, body["stage"], serializers.row_in(body), body["reason"])
        return self.points_of(run, status.HTTP_201_CREATED)

    @extend_schema(
        request=serializers.RemovalSerializer,
        responses=POINTS,
        parameters=[OpenApiParameter("point_id", int, OpenApiParameter.PATH)],
    )
    @action(detail=True, methods=["post"], url_path=r"points/(?P<point_id>[0-9]{1,18})/remove", **UNPAGED)
    def remove_point(self, request: ApiRequest, pk: Any, point_id: str) -> Response:
        """Takes a point out of the run. Its values stay in the history."""
        run, body = self.get_object(), self.checked(serializers.RemovalSerializer)
        readings.remove_point(request.user, run, int(point_id), body["reason"], body.get("seen"))
        return self.points_of(run)

    @extend_schema(request=serializers.ReadingsSerializer, responses=POINTS)
    @action(detail=True, methods=["post"], **UNPAGED)
    def readings(self, request: ApiRequest, pk: Any) -> Response:
        """Saves values in cells: all of them, or none."""
        run, body = self.get_object(), self.checked(serializers.ReadingsSerializer)
        readings.enter(request.user, run, serializers.entries_in(body), body["reason"])
        return self.points_of(run)

    @extend_schema(responses=serializers.RunResultsSerializer)
    @action(detail=True)
    def results(self, request: ApiRequest, pk: Any) -> Response:
        """The result of the readings as they are now or, once submitted, as they were frozen."""
        run = self.get_object()
        figures, answer = run.evaluation, {"status": "done", "error": None, "digest": None}
        if figures:
            found = findings.of_figures(figures, run.reasons)
        else:
            snapshot = Snapshot(run)
            live = previews.request(snapshot)
            figures, found = live.current, findings.of_run(snapshot, live.current)
            answer = {"status": live.status, "error": (live.job and live.job.error) or None, "digest": snapshot.digest}
        names = ("worksheet", "result", "as_found_worksheet", "as_found_result")
        answer |= {name: getattr(figures, name, None) for name in names}
        return Response(serializers.RunResultsSerializer({**answer, "findings": found}).data)

    @extend_schema(responses=serializers.HistoryEntrySerializer(many=True))
    @action(detail=True, **UNPAGED)
    def history(self, request: ApiRequest, pk: Any) -> Response:
        """Its set-up, its steps and every value that its cells have held, oldest first."""
        entries = sorted(run_entries(self.get_object()), key=lambda entry: entry.when)
        return Response(serializers.HistoryEntrySerializer(entries, many=True).data)

    @extend_schema(request=serializers.SubmissionSerializer)
    @action(detail=True, methods=["post"])
    def submit(self, request: ApiRequest, pk: Any) -> Response:
        """Freezes the result as the run's `evaluation`, and queues the run for approval."""
        run, body = self.get_object(), self.checked(serializers.SubmissionSerializer)
        return self.answer(submission.submit(request.user, run, body["reasons"], body.get("digest")))

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="evaluate-again")
    def evaluate_again(self, request: ApiRequest, pk: Any) -> Response:
        """Replaces a stale evaluation of a submitted run."""
        return self.answer(submission.evaluate_again(request.user, self.get_object()))

    @extend_schema(request=serializers.ReturnSerializer)
    @action(detail=True, methods=["post"], url_path="return", write_right=Right.APPROVE)
    def send_back(self, request: ApiRequest, pk: Any) -> Response:
        """Returns a submitted run to the technician."""
        run, body = self.get_object(), self.checked(serializers.ReturnSerializer)
        return self.answer(submission.send_back(request.user, run, body["comment"]))

    @extend_schema(request=serializers.CancellationSerializer)
    @action(detail=True, methods=["post"])
    def cancel(self, request: ApiRequest, pk: Any) -> Response:
        """Closes a run without a certificate."""
        run, body = self.get_object(), self.checked(serializers.CancellationSerializer)
        return self.answer(runs.cancel(request.user, run, body["reason"]))


class EvaluationViewSet(ReadViewSet):
    """Worksheets with their results, which never change."""

    queryset = Evaluation.objects.defer("particulars")
    serializer_class = serializers.EvaluationSerializer
    write_right = Right.EVALUATE

    @extend_schema(request={"application/json": schema.WORKSHEET}, responses={202: serializers.EvaluationSerializer})
    def create(self, request: ApiRequest) -> Response:
        """Queues any worksheet. Ask at `Location` until `status` is `done` or `failed`."""
        evaluation = evaluations.create(request.user, request.data)
        return Response(self.get_serializer(evaluation).data, status.HTTP_202_ACCEPTED)
