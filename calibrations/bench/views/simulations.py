"""A point's Monte Carlo check: starting it, its progress, and its histogram."""

import io
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import retarget

from calibrations.bench.findings import in_words
from calibrations.kinds.charts import axis_label
from calibrations.kinds.report import unit_of
from calibrations.runs import evaluations
from calibrations.runs.models.evaluations import Evaluation
from labsys.core.api.parsers import read_json
from labsys.core.documents import Document
from labsys.core.errors import Invalid
from labsys.core.rights import Right
from labsys.core.ui import charts
from labsys.core.ui.access import Request, allow
from labsys.core.wording import interval, quantity

TEMPLATE = "calibrations/parts/simulation.html"


class SimulationForm(forms.Form):
    worksheet = forms.CharField()
    point = forms.IntegerField()
    trials = forms.IntegerField()
    seed = forms.IntegerField()


@allow(Right.EVALUATE)
@require_POST
def start(request: Request) -> HttpResponse:
    form = SimulationForm(request.POST)
    try:
        if not form.is_valid():
            raise Invalid.at("", _("The number of trials and the seed must be whole numbers."))
        wanted = dict(form.cleaned_data)
        worksheet = read_json(io.BytesIO(wanted.pop("worksheet").encode()))
        evaluation = evaluations.create(
            request.user, {**worksheet, "monte_carlo": wanted} if isinstance(worksheet, dict) else worksheet
        )
    except Invalid as invalid:
        return render(request, TEMPLATE, {"problems": [problem.message for problem in invalid.problems]})
    return _answer(request, evaluation)


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    evaluation = get_object_or_404(Evaluation, pk=pk)
    if (evaluation.worksheet.get("monte_carlo") or {}).get("point") is None:
        raise Http404
    if "progress" not in request.GET:
        return _answer(request, evaluation)
    if (job := evaluations.job_of(evaluation)) and job.unfinished:
        return render(request, "calibrations/parts/simulation_progress.html", {"evaluation": evaluation, "job": job})
    return retarget(_answer(request, evaluation), "closest div")


def _answer(request: Request, evaluation: Evaluation) -> HttpResponse:
    context: dict[str, Any] = {
        "evaluation": evaluation,
        "job": evaluations.job_of(evaluation),
        "problems": [in_words(each) for each in evaluation.problems],
    }
    if evaluation.result:
        point = evaluation.result["points"][evaluation.worksheet["monte_carlo"]["point"]]
        simulated, unit = point["monte_carlo"], unit_of(point, evaluation.result)
        shown = simulated["reported"]
        context |= {
            "simulated": simulated,
            "percent": round(100 * simulated["probability"], 4),
            "chart": _histogram(simulated, unit),
            "words": {
                **{name: interval(shown[name], unit) for name in ("symmetric", "shortest", "gum")},
                **{name: quantity(shown[name], unit) for name in ("value", "u", "tolerance")},
            },
        }
    return render(request, TEMPLATE, context)


def _histogram(simulated: Document, unit: str) -> str:
    edges = simulated["histogram"]["edges"]
    shares = [100 * count / simulated["trials"] for count in simulated["histogram"]["counts"]]
    top = max(shares)
    plot = charts.Plot([*edges, *simulated["gum"]], [0, top], axis_label(_("Result"), unit), _("Share of trials / %"))
    plot.bars(edges, shares, charts.WASH)
    for name, label, colour in (("symmetric", _("Monte Carlo"), charts.ACCENT), ("gum", _("GUM"), charts.LIMIT)):
        for side, end in enumerate(simulated[name]):
            plot.line([(end, 0), (end, top)], colour, "" if side else label, dashed=name == "gum")
    return plot.svg(_("Histogram of the trials, with both coverage intervals. The figures follow."))
