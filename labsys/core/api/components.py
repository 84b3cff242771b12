"""The parts of the OpenAPI schema that no serializer gives: the engine's models, refusals and webhooks."""

from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from labsys import metrology
from labsys.core import feed
from labsys.core.api.schema import REFUSALS, header
from labsys.core.api.shapes import REFERENCE, TEXT, Shape, named, or_null

ID: Shape = {"type": "integer"}


def add_schemas(result: Shape, schemas: dict[str, Shape]) -> None:
    known = result["components"]["schemas"]
    if clashing := [name for name, shape in schemas.items() if known.setdefault(name, shape) != shape]:
        raise ValueError(f"Two different schemas are named {clashing}")


def of_models(models: Iterable[type[BaseModel]], mode: Any = "validation") -> dict[str, Shape]:
    """Returns the JSON Schemas of these models of the engine, and of all that they are made of."""
    schemas = models_json_schema([(model, mode) for model in models], ref_template=REFERENCE)[1]["$defs"]
    if rule := schemas.get("DecisionRule"):
        rule["anyOf"] = [{"required": rule.pop("required")}, {"required": ["width"]}]
    # Only a worksheet's sections are closed, and in them null is the same as absent.
    for shape in schemas.values():
        for section in [each for each in (shape, *shape.get("anyOf", ())) if each.get("additionalProperties") is False]:
            for name in [name for name in section["properties"] if name not in section.get("required", ())]:
                section["properties"][name] = or_null(section["properties"][name])
    return schemas


def add_worksheets(result: Shape, **context: Any) -> Shape:
    worksheets, results = metrology.worksheet_models(), dict.fromkeys(metrology.result_models().values())
    add_schemas(result, of_models(worksheets.values()))
    add_schemas(result, of_models(results, "serialization"))
    by_procedure = {name: named(model.__name__)["$ref"] for name, model in worksheets.items()}
    any_worksheet = {
        "oneOf": [{"$ref": each} for each in dict.fromkeys(by_procedure.values())],
        "discriminator": {"propertyName": "procedure", "mapping": by_procedure},
    }
    add_schemas(result, {"Worksheet": any_worksheet, "Result": {"anyOf": [named(each.__name__) for each in results]}})
    return result


def add_refusals(result: Shape, **context: Any) -> Shape:
    responses = result["components"].setdefault("responses", {})
    for status, (name, description) in REFUSALS.items():
        responses[name] = {
            "description": description,
            "content": {"application/problem+json": {"schema": named("Problem")}},
        }
        if status in (409, 429, 503):
            responses[name]["headers"] = {"Retry-After": header("In seconds.", required=status != 409, kind="integer")}
        if status == 401:
            responses[name]["headers"] = {"WWW-Authenticate": header("`Bearer`", required=True)}
    return result


def add_events(result: Shape, **context: Any) -> Shape:
    def message(kind: Shape, data: Shape) -> Shape:
        properties = {"type": kind, "timestamp": {**TEXT, "format": "date-time"}, "data": data}
        return {"type": "object", "properties": properties, "required": list(properties)}

    tried = {"type": "object", "properties": {"id": {**ID, "description": "The webhook's."}}, "required": ["id"]}
    schemas = {
        "EventType": {**TEXT, "enum": feed.types(), "description": "More may be added: ignore those unknown."},
        "ChangeMessage": message(named("EventType"), named("ChangedRecord")),
        "TestMessage": message({"const": "webhook.test"}, tried),
    }
    add_schemas(result, schemas)
    result["webhooks"] = {
        "change": _webhook("receive_change", "An entry of the change feed.", "ChangeMessage"),
        "test": _webhook("receive_test", "What `webhooks/{id}/test/` sends.", "TestMessage"),
    }
    return result


def _webhook(name: str, description: str, message: str) -> Shape:
    signed = {
        "webhook-id": "The same in every retry.",
        "webhook-timestamp": "Of this attempt, in seconds since 1970.",
        "webhook-signature": "`v1,` and the Base64 of the HMAC-SHA256 of `id.timestamp.body`.",
    }
    operation = {
        "operationId": name,
        "description": f"{description} It is signed in the Standard Webhooks format.",
        "parameters": [
            {"name": each, "in": "header", **header(words, required=True)} for each, words in signed.items()
        ],
        "requestBody": {"required": True, "content": {"application/json": {"schema": named(message)}}},
        "responses": {"2XX": {"description": "Received."}},
    }
    return {"post": operation}
