"""The page on which a logger's file becomes a run's readings. It is one form, so that no step loses another's input."""

from dataclasses import fields
from typing import Any

import numpy as np
from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from calibrations.logs import account, files, imports, reading, storage
from calibrations.logs.form import PlanForm
from calibrations.logs.serializers import LoggerReadingSerializer
from calibrations.runs import logged
from calibrations.runs.filters import all_runs
from calibrations.runs.snapshot import Snapshot
from labsys.core.api.base import Reasoned
from labsys.core.api.conventions import checked
from labsys.core.errors import Invalid, Refusal
from labsys.core.files.services import from_upload
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.wording import number
from labsys.tabular.options import Options


@allow(Right.MEASURE)
def logs(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(all_runs(), pk=pk)
    if not run.is_open and request.method != "POST":
        return redirect(run)
    snapshot = Snapshot(run)
    stage = request.GET.get("stage", snapshot.stages[-1])
    imports.check_stage(snapshot, stage)
    if request.htmx:
        return render(request, "calibrations/logs/preview.html", _preview(PlanForm(snapshot, stage, request.POST)))
    action, form, refusal = request.POST.get("action", ""), None, None
    try:
        reason = checked(Reasoned, {"reason": request.POST.get("reason", "")})["reason"]
        _change_files(request, snapshot, action, reason)
        if request.method == "POST" and "seen" not in request.POST and not reason:
            return redirect(request.get_full_path())
        form = PlanForm(snapshot, stage, request.POST)
        steps = {"propose": form.propose, "add": form.add_window, "fill": form.fill_places, "clock": form.set_clocks}
        if step := steps.get(action):
            step()
        if action == "take":
            return _take(request, form, reason)
    except Refusal as refused:
        refusal = refused
    form = form or PlanForm(snapshot, stage, request.POST)
    overtaken = refusal is not None and form.seen != imports.mark(snapshot, stage) and action == "take"
    if overtaken:
        form.seen = imports.mark(snapshot, stage)
    used = logged.files_in_use(run)
    context = {
        "title": _("%(run)s: readings from a logger's file") % {"run": run},
        "run": run,
        "stage": stage,
        "stages": snapshot.stages if run.adjusted else [],
        "uploads": [
            {"file": each, "used": each.pk in used, "answers": account.answers_in_words(each.answers)}
            | reading.outcome_of(each)
            for each in files.files_of(run)
        ],
        "reason": request.POST.get("reason", ""),
        "refusal": refusal,
        "logs": account.record(run) if overtaken else None,
        **_preview(form),
    }
    return render(request, "calibrations/logs/page.html", context, status=refusal.status if refusal else 200)


def _change_files(request: Request, snapshot: Snapshot, action: str, reason: str) -> None:
    if action == "upload" and not request.FILES:
        raise Invalid.at("file", _("Choose a file first."))
    for upload in request.FILES.getlist("file"):
        files.add(request.user, snapshot.run, from_upload(upload), reason)
    for file in files.files_of(snapshot.run):
        verb, _colon, version = action.partition(f":{file.pk}:")
        if verb not in ("answer", "forget", "remove"):
            continue
        given = {each.name: request.POST.get(f"a{file.pk}.{each.name}", "") for each in fields(Options)}
        answers = {name: value for name, value in given.items() if value}
        body = checked(LoggerReadingSerializer, {"answers": answers, "version": version})
        if verb == "remove":
            files.remove(request.user, file, reason, body["version"])
        elif verb == "answer" and not answers:
            raise Invalid.at("answers", _("Answer the question first."))
        else:
            answers = body["answers"] if verb == "answer" else dict.fromkeys(given, "")
            files.answer(request.user, file, answers, reason, body["version"])


def _take(request: Request, form: PlanForm, reason: str) -> HttpResponse:
    plan, run = form.plan(), form.snapshot.run
    if not plan.windows and not form.in_force:
        raise Invalid.at("windows", _("Tick at least one set point."))
    imports.take(request.user, run, form.stage, plan, reason, form.seen)
    done = _("The readings are in the run.") if plan.windows else _("The file's readings are taken out of the run.")
    messages.success(request, done)
    return redirect(run)


def _preview(form: PlanForm) -> dict[str, Any]:
    try:
        cuts, problems = imports.preview(form.snapshot, form.stage, form.plan())
    except Refusal as refusal:
        return {"form": form, "problems": [each.message for each in refusal.problems] or [refusal.message]}
    shown = [
        {
            "cut": cut,
            "settled": None if cut.settled_seconds is None else int(cut.settled_seconds // 60),
            "series": [_rounded(each.summary()) for each in cut.series],
        }
        for cut in cuts
    ]
    return {"form": form, "cuts": shown, "problems": [each.message for each in problems]}


def _rounded(summary: dict[str, Any]) -> dict[str, Any]:
    return summary | {name: number(f"{summary[name]:.2f}") for name in ("mean", "lowest", "highest")}


@allow(Right.MEASURE)
def progress(request: Request, pk: int, file_id: int) -> HttpResponse:
    outcome = reading.outcome_of(get_object_or_404(files.all_files(), run=pk, pk=file_id))
    return JsonResponse({name: outcome[name] for name in ("status", "progress")})


@allow(Right.MEASURE)
def plot(request: Request, pk: int, file_id: int) -> HttpResponse:
    """Each channel's extremes, from `first` to `last` seconds after the file's start, in the file's own units."""
    contents = reading.outcome_of(get_object_or_404(files.all_files(), run=pk, pk=file_id))["contents"]
    if contents is None:
        raise Http404
    try:
        first, last = (int(request.GET.get(name, usual)) for name, usual in (("first", 0), ("last", 10**10)))
        times, lowest, highest = storage.extremes(file_id, len(contents["channels"]), float(first), float(last))
    except (ValueError, OverflowError):
        raise Invalid.at("first", _("The ends must be whole numbers of seconds.")) from None
    lines = {"lowest": lowest, "highest": highest}
    shown = {name: np.where(np.isnan(each), np.array(None), each).tolist() for name, each in lines.items()}
    return JsonResponse({"times": times.tolist(), **shown})
