from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django.utils.translation import gettext as _

from labsys.core.errors import Pending
from labsys.core.files.downloads import check_form
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.history import Entry
from labsys.core.ui.lists import PAGE_SIZE
from quality.audit import services
from quality.audit.events import Event
from quality.audit.log import ACTION_NAMES, AuditLog

WAIT_SECONDS = 3


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    query = request.GET.copy()
    if query.get("kind") == "certificate" and (record := query.get("record")):
        # Its own row says only that it was issued.
        query["certificate"], query["kind"], query["record"] = str(record), "", ""
    log = AuditLog(query)
    context = {"title": log.title, "filters": log, "filtered": any(request.GET.values())}
    if not log.is_valid():
        return render(request, "quality/audit_log.html", context, status=400)
    if form := request.GET.get("export"):
        return _export(request, log, form)
    page = log.page(PAGE_SIZE)
    entries = [Entry(event.when, event.who, _what(log, event), event.changes, event.reason) for event in page.events]
    return render(request, "quality/audit_log.html", {**context, "page": page, "entries": entries})


def _export(request: Request, log: AuditLog, form: str) -> HttpResponse:
    """Responds with the file or, while a long one is being made, a page that follows its job and then offers it."""
    check_form(form)
    job = services.export_job(request.user, log, form)
    if "progress" not in request.GET:
        if job and job.failed:  # Its page has said so, and this is a new request.
            services.forget_export(request.user, log, form)
        try:
            return services.download_export(request.user, log, form, WAIT_SECONDS)
        except Pending:
            return redirect(f"{request.get_full_path()}&progress=1")
    if request.htmx:
        if job and job.unfinished:
            return render(request, "quality/audit_export_progress.html", {"job": job})
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "quality/audit_export.html", {"title": _("Exporting the audit log"), "job": job})


def _what(log: AuditLog, event: Event) -> str:
    return format_html(
        '{name} <small>{kind} · {action} · <a href="?kind={key}&amp;record={pk}" aria-label="{history}: {plain}">'
        "{history}</a></small>",
        name=format_html('<a href="{}">{}</a>', event.url, event.name) if event.url else event.name,
        plain=event.name,
        kind=log.sources[event.kind].label,
        action=ACTION_NAMES[event.action],
        key=event.kind,
        pk=event.record,
        history=_("History"),
    )
