"""Health, stored files, and retrying a failed job."""

from django.db import DatabaseError, InterfaceError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from labsys.core import jobs
from labsys.core.access import ANYONE, Request, allow
from labsys.core.downloads import download
from labsys.core.models import Job, StoredFile
from labsys.core.rights import Right
from labsys.core.services import files


@allow(ANYONE)
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except (DatabaseError, InterfaceError):
        return JsonResponse({"status": "database-unreachable"}, status=503)
    return JsonResponse({"status": "ok"})


@allow(Right.READ)
def stored_file(request: Request, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredFile, pk=pk)
    files.require_entitled(request.user, stored)
    return download(stored.content, stored.name, stored.content_type)


@allow(Right.EVALUATE)
@require_POST
def retry_job(request: Request, pk: int) -> HttpResponse:
    jobs.retry(get_object_or_404(Job, pk=pk))
    origin = request.headers.get("Referer", "")
    return redirect(origin if url_has_allowed_host_and_scheme(origin, {request.get_host()}) else "home")
