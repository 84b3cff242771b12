"""A point's full budget."""

import json
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from calibrations.kinds.report import unit_of
from calibrations.runs.models.evaluations import Preview
from calibrations.runs.models.runs import Run
from calibrations.runs.statements import coverage_sentences, floor_sentences
from labsys.core.documents import Document
from labsys.core.rights import Right
from labsys.core.ui import charts
from labsys.core.ui.access import Request, allow
from labsys.core.wording import number
from labsys.metrology.stored import Point, Result


def distributions() -> dict[str, str]:
    return {
        "normal": _("normal"),
        "student": _("Student's t"),
        "rectangular": _("rectangular"),
        "triangular": _("triangular"),
        "arcsine": _("arcsine"),
        "product": _("product"),
    }


def percent(fraction: float) -> str:
    return number(f"{100 * fraction:.1f}")


def budget_context(point: Point, unit: str) -> dict[str, Any]:
    lines = [
        {
            **line,
            "label": _(line["label"]),
            "note": line["note"] and _(line["note"]),
            "distribution": distributions()[line["distribution"]],
            "percent": percent(line["share"]),
            "bar": charts.share_bar(line["share"], f"{percent(line['share'])} %"),
        }
        for line in point["budget"]
    ]
    chance = point["conformance_probability"]
    return {
        "point": point,
        "unit": unit,
        "lines": lines,
        "conformance": None if chance is None else percent(chance),
        "notes": [*coverage_sentences([point]), *floor_sentences([point])],
    }


def stage_of(request: Request, run: Run, index: int) -> tuple[Document, Result]:
    """The worksheet and result that the run's page shows for the stage that the address names."""
    figures = run.evaluation or get_object_or_404(Preview, run=run)
    worksheet, result = figures.worksheet, figures.result
    if request.GET.get("stage") == "as-found":
        worksheet, result = figures.as_found_worksheet, figures.as_found_result
    if not result or index >= len(result["points"]):
        raise Http404
    return worksheet, result


@allow(Right.READ)
def budget(request: Request, pk: int, index: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    worksheet, result = stage_of(request, run, index)
    point = result["points"][index]
    context = {
        "title": _("Uncertainty budget at %(point)s") % {"point": run.kind.point_label(worksheet, point)},
        "run": run,
        "worksheet_json": json.dumps(worksheet),
        "index": index,
        "budget_chart": run.kind.budget_chart(result, index),
        "frame": "parts/dialog.html" if request.htmx else "base.html",
        **budget_context(point, unit_of(point, result)),
    }
    return render(request, "calibrations/budget.html", context)
