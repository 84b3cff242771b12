"""What the OpenAPI schema says of every operation: the conventions' parameters, statuses and headers."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import append_meta
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from labsys.core.api.shapes import Shape, named
from labsys.tabular.export import FORMATS

WORKSHEET = named("Worksheet")
RESULT = named("Result")

# By status: the shared response's name, and when it comes.
REFUSALS = {
    400: ("Invalid", "The request is wrong. `errors` names each field."),
    401: ("Unauthenticated", "The token is missing, unknown, expired or revoked."),
    403: ("Forbidden", "Not with this role or scope."),
    404: ("NotFound", "There is no such record, file or page of the list."),
    409: ("Conflict", "Not in this state. With `Retry-After`, a worker is not yet done: ask again."),
    412: ("PreconditionFailed", "`If-Match` or `If-None-Match` does not hold."),
    413: ("TooLarge", "The body is over its limit."),
    415: ("UnsupportedMediaType", "The body is not of a type that this operation takes."),
    422: ("KeyReused", "The `Idempotency-Key` was used for another request."),
    429: ("Throttled", "Too many requests. Wait for `Retry-After` seconds."),
    503: ("Unavailable", "The database is busy or cannot be reached. Send it again after `Retry-After` seconds."),
}
FILES = {
    media.partition(";")[0]: {"schema": {"type": "string", "format": "binary"}} for _write, media in FORMATS.values()
}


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


def header(description: str, *, required: bool = False, kind: str = "string") -> Shape:
    return {"description": description, "required": required, "schema": {"type": kind}}


class Schema(AutoSchema):
    """Describes an operation. A serializer's `shapes` has the JSON Schema of the fields that its service checks."""

    view: Any

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            self._complete(operation)
        return operation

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
        if self.method == "PUT":
            words = "`*` lets it only create. If the record exists: 412."
            found.append(OpenApiParameter("If-None-Match", location="header", description=words))
        words = "A retry with the same key gets the first answer, and another request with it gets 422."
        key = {"type": "string", "pattern": "^[ -~]{1,255}$"}
        return [*found, OpenApiParameter("Idempotency-Key", key, "header", description=words)]

    def get_response_serializers(self) -> Any:
        """Returns the view set's own serializer, whichever one it reads the request with."""
        return type(self.view).serializer_class or super().get_response_serializers()

    def _is_list_view(self, serializer: Any = None) -> bool:
        return getattr(self.view, "lists_records", True) and super()._is_list_view(serializer)

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        if shape := getattr(field.parent, "shapes", {}).get(field.field_name):
            return append_meta(dict(shape), self._get_serializer_field_meta(field, direction))
        if isinstance(field, serializers.ChoiceField) and field.read_only and hasattr(field.parent, "Meta"):
            # The framework forgets that a model's field may be blank once it is read-only.
            blank = [each.name for each in field.parent.Meta.model._meta.fields if each.blank]
            field.allow_blank = field.source in blank
        return super()._map_serializer_field(field, direction, bypass_extensions)

    def _complete(self, operation: Shape) -> None:
        responses, parameters = operation["responses"], {each["name"] for each in operation["parameters"]}
        if self.method == "PUT":
            responses["201"] = dict(responses["200"])
        if "export" in parameters:
            responses["200"]["content"] |= FILES
        for status, response in responses.items():
            response["description"] = response["description"] or {"201": "Created.", "202": "Queued."}.get(
                status, "Done."
            )
            response["headers"] = self._headers(status, response)
        refusals = [400, 401, 403, 404, 409, 429, 503]
        if self.method == "GET":
            responses["304"] = {"description": "It is as `If-None-Match` says."}
        else:
            refusals += [413, 415, 422, *([412] if "If-Match" in parameters else [])]
        self.resolve_serializer(ProblemSerializer(), "response")
        responses |= {str(each): {"$ref": f"#/components/responses/{REFUSALS[each][0]}"} for each in sorted(refusals)}

    def _headers(self, status: str, response: Shape) -> Shape:
        bodies = response.get("content", {})
        found = {}
        if status in ("200", "201"):
            words = "For `If-None-Match` and, where the answer is a record, for `If-Match`."
            found["ETag"] = header(words, required=self.method in ("GET", "PATCH", "PUT"))
        if status in ("201", "202") and bodies["application/json"]["schema"].get("type") != "array":
            found["Location"] = header("Where to GET it.", required=True)
        if bodies.keys() - {"application/json"}:
            found["Content-Disposition"] = header("The file's name.", required="application/json" not in bodies)
        if self.method != "GET":
            found["Idempotent-Replayed"] = header("`true` if this is the stored answer to an earlier request.")
        return found
