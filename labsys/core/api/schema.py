"""What the OpenAPI schema says beyond the serializers: problems, and the engine's own models."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from pydantic.json_schema import models_json_schema
from rest_framework import serializers

from labsys import metrology
from labsys.tabular.export import FORMATS

REFERENCE = "#/components/schemas/{model}"
WORKSHEET = {"$ref": REFERENCE.format(model="Worksheet")}
RESULT = {"$ref": REFERENCE.format(model="Result")}


class FieldProblemSerializer(serializers.Serializer):
    path = serializers.CharField(help_text="The field's dotted path, or empty.")
    detail = serializers.CharField()


class ProblemSerializer(serializers.Serializer):
    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    code = serializers.CharField(help_text="A fixed word for the cause, such as `stale-evaluation`.")
    detail = serializers.CharField()
    errors = FieldProblemSerializer(many=True)  # type: ignore[assignment]


class Schema(AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        found = []
        if self._is_list_view() and getattr(self.view, "action", None) == "list":
            found.append(OpenApiParameter("export", enum=list(FORMATS), description="The whole list as a file."))
        if self.method == "GET":
            words = "The `ETag` that you hold. If it is still right: 304."
            return [*found, OpenApiParameter("If-None-Match", location="header", description=words)]
        if self.view.detail or self.method == "PUT":
            words = "The record's `ETag` as you read it. If it has changed since: 412."
            found.append(OpenApiParameter("If-Match", location="header", description=words))
        words = "A retry with the same key gets the first answer, and another request with it gets 422."
        return [
            *found,
            OpenApiParameter("Idempotency-Key", {"type": "string", "maxLength": 255}, "header", description=words),
        ]

    def _is_list_view(self, serializer: Any = None) -> bool:
        return getattr(self.view, "lists_records", True) and super()._is_list_view(serializer)

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        problem = {"schema": self.resolve_serializer(ProblemSerializer(), direction).ref}
        refused = {"description": "Refused, with the reason.", "content": {"application/problem+json": problem}}
        return {**super()._get_response_bodies(direction), "4XX": refused}


def add_worksheets(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    models: dict[str, list[Any]] = {
        "Worksheet": [(model, "validation") for model in dict.fromkeys(metrology.worksheet_models().values())],
        "Result": [(model, "serialization") for model in dict.fromkeys(metrology.result_models().values())],
    }
    references, schema = models_json_schema([*models["Worksheet"], *models["Result"]], ref_template=REFERENCE)
    schemas = result["components"]["schemas"]
    if shared := schemas.keys() & schema["$defs"].keys():
        raise ValueError(f"The engine and the API both name a schema {sorted(shared)}")
    schemas.update(schema["$defs"])
    schemas.update({name: {"anyOf": [references[each] for each in kinds]} for name, kinds in models.items()})
    return result
