"""Errors as RFC 9457 problem details."""

from collections.abc import Iterable, Iterator
from http import HTTPStatus
from typing import Any

from django.http import JsonResponse
from rest_framework import exceptions
from rest_framework.settings import api_settings

from labsys.core.db import outages
from labsys.core.errors import Invalid, Problem, Refusal


def problem_response(
    status: int, code: str, detail: str, problems: Iterable[Problem] = (), headers: dict[str, str] | None = None
) -> JsonResponse:
    body = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "code": code,
        "detail": detail,
        "errors": [{"path": problem.path, "detail": problem.message} for problem in problems],
    }
    return JsonResponse(body, status=status, content_type="application/problem+json", headers=headers)


def refusal_as_problem(refusal: Refusal) -> JsonResponse:
    return problem_response(refusal.status, refusal.code, refusal.message, refusal.problems, refusal.headers)


def handle(error: Exception, context: dict[str, Any]) -> JsonResponse | None:
    from rest_framework.views import exception_handler

    if isinstance(error, exceptions.ValidationError):
        error = Invalid(*problems_in(error.detail))
    error = outages.as_refusal(error) or error
    if isinstance(error, Refusal):
        return refusal_as_problem(error)
    usual = exception_handler(error, context)
    if usual is None:
        return None
    detail = usual.data["detail"]
    headers = {name: usual[name] for name in ("WWW-Authenticate", "Retry-After") if usual.has_header(name)}
    return problem_response(usual.status_code, detail.code.replace("_", "-"), str(detail), headers=headers)


def problems_in(detail: Any, path: tuple[str, ...] = ()) -> Iterator[Problem]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            yield from problems_in(inner, path if key == api_settings.NON_FIELD_ERRORS_KEY else (*path, str(key)))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from problems_in(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        yield Problem(".".join(path), str(detail))
