"""What every route does around its own work: throttling, idempotency keys and entity tags."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import Error, transaction
from django.db.models import Model
from django.http import HttpResponseNotModified
from django.urls import NoReverseMatch, reverse
from rest_framework import serializers, viewsets
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from labsys.core.api import conditions, idempotency, throttle
from labsys.core.api.problems import problems_in
from labsys.core.errors import Invalid
from labsys.core.models import User
from labsys.core.rights import Right


class ApiRequest(Request):
    user: User


class BaseViewSet(viewsets.GenericViewSet):
    request: ApiRequest
    http_method_names = ["get", "head", "post", "put", "patch", "delete"]
    lookup_value_regex = "[0-9]{1,18}"
    filterset_class: Any = None
    read_right: Right | None = Right.READ
    write_right: Right | None = Right.READ  # With no action that writes, this only turns 403 into 405.

    def check_throttles(self, request: Request) -> None:
        limit = throttle.Limit("api", settings.API_REQUESTS_A_MINUTE, timedelta(minutes=1))
        limit.spend(getattr(request.auth, "pk", None))

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = str(request.method).lower()
        if request.method not in SAFE_METHODS and hasattr(self, method):
            setattr(self, method, partial(self._write, getattr(self, method)))

    def prepare(self) -> None:
        """Lets a view set wait for a worker, which cannot be done once the request's transaction has begun."""

    def _write(self, handler: Callable[..., Any], request: Request, *args: Any, **kwargs: Any) -> Any:
        key, conditional = idempotency.key_of(request), self.detail and conditions.has_conditions(request)
        if not key and not conditional:
            return handler(request, *args, **kwargs)

        def work() -> Any:
            # A refusal becomes the answer here, and so does not undo the count of wrong passwords.
            try:
                if conditional:
                    conditions.require(request, self._locked_representation())
                response = handler(request, *args, **kwargs)
            except Exception as error:
                if isinstance(error, Error) or transaction.get_rollback():
                    raise
                response = self.handle_exception(error)
            return self.finalize_response(request, response)

        self.prepare()
        if key:
            return idempotency.once(request, key, work)
        with transaction.atomic():
            return work()

    def _locked_representation(self) -> Any:
        record = self.get_object()
        list(type(record)._base_manager.select_for_update().filter(pk=record.pk).values_list("pk"))
        return self.representation(record.pk)

    def representation(self, pk: int) -> Any:
        """Returns the record as a GET would give it now."""
        serializer: Any = type(self).serializer_class
        return serializer(self.get_queryset().get(pk=pk), context=self.get_serializer_context()).data

    def location_of(self, record: Any) -> str:
        """Returns a record's URL. Its route is named after its model, unless this view set has a name of its own."""
        with suppress(NoReverseMatch):
            return self.request.build_absolute_uri(reverse(f"api:{record._meta.model_name}-detail", args=[record.pk]))
        return self.request.build_absolute_uri(reverse(f"api:{self.basename}-detail", args=[record.pk]))

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        response = super().finalize_response(request, response, *args, **kwargs)
        if hasattr(response, "render"):
            response.render()
        serializer = getattr(getattr(response, "data", None), "serializer", None)
        record = getattr(serializer, "instance", None)
        if response.status_code in (201, 202) and isinstance(record, Model) and not response.has_header("Location"):
            response["Location"] = self.location_of(record)
        if response.status_code not in (200, 201) or response.streaming:
            return response
        if request.method in SAFE_METHODS:
            response["ETag"] = conditions.tag_of(response.content)
            if conditions.names(request.headers.get("If-None-Match", ""), response["ETag"]):
                return HttpResponseNotModified(headers={"ETag": response["ETag"]})
        elif type(serializer) is type(self).serializer_class:
            response["ETag"] = conditions.tag_of(response.content)
        return response

    def checked(self, serializer: type[serializers.Serializer]) -> Any:
        """Returns the request's body, as an action's serializer reads it."""
        return checked(serializer, self.request.data)


def checked(serializer: type[serializers.Serializer], data: Any) -> Any:
    bound = serializer(data=data)
    if not bound.is_valid():
        raise Invalid(*problems_in(bound.errors))
    return bound.validated_data
