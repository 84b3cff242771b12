from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations.bench.serializers import ResultField, WorksheetField
from calibrations.cmc import services as calculations
from calibrations.cmc.filters import CalculationFilters
from calibrations.cmc.models import CmcCalculation
from calibrations.cmc.services import adopt_calculation
from calibrations.runs.models.runs import Run
from calibrations.scope.api import ScopeRowSerializer, _numbers
from labsys.core.api.base import PROGRESS, ApiRequest, ObjectField, ReadViewSet, Strict
from labsys.core.api.components import add_schemas, of_models
from labsys.core.api.shapes import Shape, named
from labsys.core.rights import Right
from labsys.metrology.capability import Fitted


class NewCmcCalculationSerializer(Strict):
    shapes = {"standards": named("InstrumentRoles")}
    run = serializers.PrimaryKeyRelatedField(queryset=Run.objects.all(), help_text="The template.")
    quantity = serializers.CharField(required=False, help_text="For a chamber: `temperature` or `humidity`.")
    range = _numbers("The lowest and the highest value, in the unit of the run's points.")
    points = _numbers("Between the ends. Absent: round steps, or all that the run allows.", required=False)
    repeatability = serializers.FloatField(help_text="The standard deviation of the best instrument's single readings.")
    resolution = serializers.FloatField(required=False, help_text="Its digit or division. Absent: as in the run.")
    temperature = _numbers("The room's lowest and highest, in °C. Absent: as in the run.", required=False)
    standards = ObjectField(required=False, help_text="Lists of ids by role, in place of the run's.")
    form = serializers.CharField(required=False, help_text="`linear`, the default, or `quadratic`.")
    remarks = serializers.CharField(required=False, allow_blank=True, help_text="Needed if `repeatability` is 0.")


class CmcCalculationSerializer(serializers.ModelSerializer):
    shapes = {"assumptions": named("Assumptions"), "fitted": named("Fitted")}
    status = serializers.SerializerMethodField()
    obstacles = serializers.SerializerMethodField(help_text="Why it failed.")
    assumptions = ObjectField()
    fitted = ObjectField(allow_null=True, help_text="The formula as the amount `cmc`, and its `points`.")
    worksheet = WorksheetField()
    result = ResultField()

    class Meta:
        model = CmcCalculation
        fields = [
            *("id", "status", "obstacles", "run", "quantity", "unit", "assumptions", "fitted", "worksheet", "result"),
            *("engine_version", "created_at"),
        ]

    @extend_schema_field(serializers.ChoiceField(PROGRESS))
    def get_status(self, calculation: CmcCalculation) -> str:
        if calculation.fitted:
            return "done"
        return "failed" if self.get_obstacles(calculation) else "pending"

    def get_obstacles(self, calculation: CmcCalculation) -> list[str]:
        job = calculations.job_of(calculation)
        return [job.error] if job and job.failed else calculations.obstacles(calculation)


class CmcCalculationViewSet(ReadViewSet):
    """A procedure's least uncertainty over a range, with a formula for the scope."""

    queryset = CmcCalculation.objects.select_related("run__instrument")
    serializer_class = CmcCalculationSerializer
    filterset_class = CalculationFilters
    write_right = Right.EVALUATE

    @extend_schema(request=NewCmcCalculationSerializer, responses={202: CmcCalculationSerializer})
    def create(self, request: ApiRequest) -> Response:
        """Queues a calculation. Ask at `Location` until `status` is `done` or `failed`."""
        body = dict(self.checked(NewCmcCalculationSerializer))
        calculation = calculations.create(request.user, body.pop("run"), body.pop("quantity", None), body)
        return Response(self.get_serializer(calculation).data, status.HTTP_202_ACCEPTED)

    @extend_schema(request=None, responses={201: ScopeRowSerializer})
    @action(detail=True, methods=["post"], write_right=Right.CONTROL)
    def adopt(self, request: ApiRequest, pk: Any) -> Response:
        """Adds the formula to the scope as a new row."""
        row = adopt_calculation(request.user, self.get_object())
        return Response(ScopeRowSerializer(row).data, status.HTTP_201_CREATED)


def add_calculations(result: Shape, **context: Any) -> Shape:
    add_schemas(result, of_models([calculations.Assumptions, Fitted]))
    return result
