"""The list of validations, and each one's progress and outcome."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from quality.validation import report, services
from quality.validation.models import ValidationReport


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    rows = [(each, services.report_of(each), services.job_of(each)) for each in services.validations()]
    last = next((made for _validation, made, _job in rows if made), None)
    context = {"title": _("Software validation"), "rows": rows, "last": last, **(_changes(last) if last else {})}
    return render(request, "quality/validation/index.html", context)


@allow(Right.EVALUATE)
@require_POST
def start(request: Request) -> HttpResponse:
    return redirect(services.start(request.user))


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    validation = get_object_or_404(services.validations(), pk=pk)
    made, job = services.report_of(validation), services.job_of(validation)
    context = {"title": _("Software validation"), "validation": validation, "job": job}
    if request.htmx:
        return HttpResponseClientRefresh() if made else render(request, "quality/validation/progress.html", context)
    if made:
        context |= report.context(services.outcome_of(made)) | _changes(made) | {"report": made}
    return render(request, "quality/validation/validation.html", context)


@allow(Right.READ)
def pdf(request: Request, pk: int) -> HttpResponse:
    return services.pdf_download(get_object_or_404(services.validations(), pk=pk))


def _changes(made: ValidationReport) -> dict[str, Any]:
    changed = services.changed_since(made)
    return {
        "engine_is_newer": services.engine_is_newer(made),
        "changes": [(report.PROGRAMS[name], made.versions.get(name), now) for name, now in changed.items()],
    }
