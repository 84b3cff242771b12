from contextlib import suppress

from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsys.core import jobs
from labsys.core.models import Job
from labsys.core.rights import Right
from labsys.core.status import report, titles
from labsys.core.status.report import Health, QueueState
from labsys.core.ui.access import ANYONE, Request, allow

MAX_SHOWN = 50
BADGES = {
    QueueState.IDLE: "pass",
    QueueState.BUSY: "submitted",
    QueueState.UNATTENDED: "conditional-fail",
    QueueState.STALLED: "fail",
}
NOTICES = {Health.OK: "success", Health.UNATTENDED: "warning", Health.STALLED: "error"}


@allow(ANYONE)
def health(request: HttpRequest) -> HttpResponse:
    """Answers a health check. A restart mends no queue, so only a monitor that asks `?strict` gets 503 for one."""
    try:
        found = report.make()
    except (DatabaseError, InterfaceError):
        return JsonResponse({"status": "database-unreachable"}, status=503)
    body = {"status": found.status, "stalled": found.named(QueueState.STALLED), "silent": found.silent}
    return JsonResponse(body, status=503 if "strict" in request.GET and found.status != Health.OK else 200)


@allow(Right.READ)
def status(request: Request) -> HttpResponse:
    found = report.make()
    under_way = Job.objects.filter(queue="long", status__in=jobs.UNFINISHED).order_by("-status", "pk")
    context = {
        "title": _("System status"),
        "report": found,
        "notice": NOTICES[found.status],
        "queues": [(queue, titles.QUEUES[queue.name], BADGES[queue.state]) for queue in found.queues],
        "under_way": [(job, titles.of_job(job.handler)) for job in under_way[:MAX_SHOWN]],
        "failures": [(job, titles.of_job(job.handler)) for job in jobs.failures().order_by("-pk")[:MAX_SHOWN]],
        "failed": found.failed_jobs,
    }
    return render(request, "core/status.html", context)


@allow(Right.EVALUATE)
@require_POST
def retry_job(request: Request, pk: int) -> HttpResponse:
    jobs.retry(get_object_or_404(Job, pk=pk))
    return _back(request)


@allow(Right.EVALUATE)
@require_POST
def cancel_job(request: Request, pk: int) -> HttpResponse:
    """Cancels a job. If it has ended meanwhile, the page that it came from shows how."""
    with suppress(jobs.Ended):
        jobs.cancel(get_object_or_404(Job, pk=pk), request.user)
    return _back(request)


def _back(request: Request) -> HttpResponse:
    origin = request.GET.get("next") or request.headers.get("Referer", "")
    safe = url_has_allowed_host_and_scheme(origin, {request.get_host()})
    return HttpResponseRedirect(origin if safe else reverse("system-status"))
