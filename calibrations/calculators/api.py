"""The calculators, and what a run's page works out on the side."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, QueryDict
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations.bench.api import RunViewSet
from calibrations.bench.serializers import EvaluationSerializer
from calibrations.calculators.piston import picker, views
from calibrations.kinds.pressure import loads
from calibrations.runs import evaluations
from calibrations.runs.models.readings import Stage
from calibrations.runs.snapshot import Snapshot
from instruments.standards.kinds.piston import PistonGauge
from instruments.standards.models import Standard
from labsys import metrology
from labsys.core.api.base import ApiRequest, ObjectField, Strict
from labsys.core.api.components import add_schemas, of_models
from labsys.core.api.conventions import BaseViewSet, checked
from labsys.core.api.shapes import Shape, by_path, document, named
from labsys.core.errors import Invalid, engine_refusals
from labsys.core.forms.checking import field_changes
from labsys.core.forms.layout import all_fields
from labsys.core.rights import Right
from labsys.metrology.humidity_air import Air
from labsys.metrology.units import PRESSURE_UNITS


def _figure(unit: str, *, allow_null: bool = False) -> serializers.CharField:
    return serializers.CharField(allow_null=allow_null, help_text=f"In {unit}, rounded as it is printed.")


class HumiditySerializer(serializers.Serializer):
    over_water = _figure("%RH")
    over_ice = _figure("%RH", allow_null=True)
    dew_point = _figure("°C", allow_null=True)
    frost_point = _figure("°C", allow_null=True)
    per_kelvin = _figure("%RH for 1 K warmer")
    absolute = _figure("g/m³")
    vapour_pressure = _figure("Pa")


class PistonQuestionSerializer(Strict):
    shapes = {"conditions": named("PistonCalculatorConditions")}
    standard = serializers.PrimaryKeyRelatedField(queryset=Standard.objects.filter(kind=PistonGauge.name))
    unit = serializers.ChoiceField(list(PRESSURE_UNITS), required=False, help_text="By default, the standard's.")
    mode = serializers.ChoiceField(["gauge", "absolute-barometer", "absolute-vacuum"], default="gauge")
    conditions = ObjectField()
    load = serializers.ListField(child=serializers.CharField(), required=False, help_text="The weights' names.")
    wanted = serializers.FloatField(required=False, help_text="Instead: the pressure to find weights for.")


class PistonAnswerSerializer(serializers.Serializer):
    shapes = {"worksheet": named("PistonWorksheet"), "result": named("PistonResult")}
    worksheet = ObjectField()
    result = ObjectField(help_text="While one of its findings blocks, the budget is incomplete.")


class LoadQuerySerializer(Strict):
    nominal = serializers.CharField(max_length=100, help_text="The pressure, in the instrument's unit.")
    standard = serializers.IntegerField(required=False, help_text="By default, the piston gauge that comes nearest.")


class ProposedLoadSerializer(serializers.Serializer):
    standard = serializers.IntegerField()
    weights = serializers.ListField(child=serializers.CharField())
    cell = serializers.CharField(help_text="What to enter as the point's load.")
    pressure = serializers.CharField(help_text="What it gives, roughly and with its unit.")


class SimulationQuestionSerializer(Strict):
    stage = serializers.ChoiceField(Stage.choices, required=False, help_text="By default, the last.")
    index = serializers.IntegerField(min_value=0, help_text="Among the result's `points`, from 0.")
    trials = serializers.IntegerField(required=False, help_text="By default, a million.")
    seed = serializers.IntegerField(required=False)


class CalculatorViewSet(BaseViewSet):
    filter_backends: Any = []

    @extend_schema(request={"application/json": named("Air")}, responses=HumiditySerializer)
    @action(detail=False, methods=["post"])
    def humidity(self, request: ApiRequest) -> Response:
        """From one measure of humidity to all the others. Nothing is stored."""
        with engine_refusals():
            return Response(metrology.validate(Air, request.data).reported())

    @extend_schema(request=PistonQuestionSerializer, responses=PistonAnswerSerializer)
    @action(detail=False, methods=["post"], url_path="piston-gauge")
    def piston_gauge(self, request: ApiRequest) -> Response:
        """A registered piston gauge's pressure under a load, or its load for a pressure. Nothing is stored."""
        body = checked(PistonQuestionSerializer, request.data)
        if (calibration := body["standard"].last_calibration()) is None:
            raise Invalid.at("standard", _("The piston gauge has no calibration, so its weights are not known."))
        unit = body.get("unit", body["standard"].unit)
        sections = views.piston_sections(unit)
        values = {
            **dict.fromkeys(all_fields(sections)),
            "conditions.medium.name": "nitrogen",
            **field_changes({"conditions": body["conditions"]}, sections, "conditions"),
            **{"unit": unit, "method.mode": body["mode"]},
        }
        if values["conditions.gravity"] is None:
            raise Invalid.at("conditions.gravity", _("This is required."))
        row = {name: body[name] for name in ("load", "wanted") if name in body}
        worksheet = views.piston_worksheet(values, calibration, row)
        with engine_refusals():
            return Response({"worksheet": worksheet, "result": metrology.evaluate(worksheet).model_dump(mode="json")})


class RunCalculationViewSet(BaseViewSet):
    queryset = RunViewSet.queryset
    serializer_class = RunViewSet.serializer_class

    @extend_schema(parameters=[LoadQuerySerializer], responses=ProposedLoadSerializer)
    @action(detail=True, read_right=Right.MEASURE)
    def load(self, request: ApiRequest, pk: Any) -> Response:
        """The weights that come nearest to a pressure. Not found for a run without a piston gauge."""
        snapshot, given = Snapshot(self.get_object()), QueryDict(mutable=True)
        asked = checked(LoadQuerySerializer, request.query_params)
        if not loads.pistons(snapshot.subject):
            raise Http404
        given.update({name: str(value) for name, value in asked.items()})
        try:
            with engine_refusals():
                found = picker.proposal(snapshot, given)
        except ValidationError as error:
            raise Invalid.at("nominal", error.messages[0]) from None
        if asked.get("standard", found["used"]["id"]) != found["used"]["id"]:
            raise Invalid.at("standard", _("This run has no such piston gauge."))
        cell = found["prefix"] + " + ".join(found["ticked"])
        return Response(
            {"standard": found["used"]["id"], "weights": found["ticked"], "cell": cell, "pressure": found["pressure"]}
        )

    @extend_schema(request=SimulationQuestionSerializer, responses={202: EvaluationSerializer})
    @action(detail=True, methods=["post"], write_right=Right.EVALUATE)
    def simulate(self, request: ApiRequest, pk: Any) -> Response:
        """Queues a Monte Carlo check of one point, as an evaluation of its own. The run does not change."""
        run, body = self.get_object(), dict(self.checked(SimulationQuestionSerializer))
        snapshot = Snapshot(run)
        stage = body.pop("stage", snapshot.stages[-1])
        if stage not in snapshot.stages:
            raise Invalid.at("stage", _("There are readings as left only after an adjustment."))
        if frozen := run.evaluation:
            worksheet = frozen.worksheet if stage == snapshot.stages[-1] else frozen.as_found_worksheet
        else:
            worksheet = snapshot.worksheet_of(stage)
        evaluation = evaluations.create(
            request.user, {**worksheet, "monte_carlo": {"point": body.pop("index"), **body}}
        )
        return Response(EvaluationSerializer(evaluation).data, status.HTTP_202_ACCEPTED)


def add_questions(result: Shape, **context: Any) -> Shape:
    piston = document(by_path([all_fields(views.piston_sections("Pa"))]))
    add_schemas(
        result, {**of_models([Air]), "PistonCalculatorConditions": piston["properties"]["conditions"]["anyOf"][0]}
    )
    return result
