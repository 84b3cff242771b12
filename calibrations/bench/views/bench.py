"""The bench page, and the small requests by which it saves and keeps up to date."""

import copy
import json
from typing import Any

from django.http import Http404, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from rest_framework.fields import CharField, IntegerField

from calibrations.bench import findings, serializers
from calibrations.bench import services as runs
from calibrations.bench.views import grids
from calibrations.kinds.base import NOMINAL, GridRow
from calibrations.logs import account
from calibrations.runs import previews, readings, receipts, statements
from calibrations.runs.filters import all_runs
from calibrations.runs.forms import bench_sections, plan_sections, run_sections
from calibrations.runs.models.runs import Run
from calibrations.runs.particulars import kind_and_subject
from calibrations.runs.serializers import CellField
from calibrations.runs.snapshot import Snapshot
from instruments.register.models import Customer, Instrument
from labsys.core.accounts import policy
from labsys.core.api.base import Reasoned, Strict
from labsys.core.api.conventions import checked
from labsys.core.api.parsers import read_json
from labsys.core.documents import as_data, digest
from labsys.core.errors import EditConflict, Invalid
from labsys.core.forms.layout import Section, SectionForm, all_fields, display, fact_sections, facts
from labsys.core.records import Edit
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.panels import panels_for
from labsys.core.wording import NOTHING


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(all_runs(), pk=pk)
    if not (run.is_open and Right.MEASURE in request.user.rights):
        return render(request, "calibrations/run.html", {**record_of(run), "panels": panels_for("run", request, run)})
    snapshot = Snapshot(run)
    context = {
        "title": f"{run}: {run.instrument}",
        "run": run,
        "plan": facts(all_fields(plan_sections(run, snapshot.subject)), run),
        "guidance": run.kind.guidance(snapshot.subject),
        "state": _state(request, snapshot),
        "policy": f"{policy.PAGE}; frame-ancestors 'none'",  # For the copy that the browser keeps.
    }
    return render(request, "calibrations/bench.html", context)


def _without_nulls(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def record_of(run: Run) -> dict[str, Any]:
    """A run that cannot be edited. Once submitted, it is shown as its evaluation has it, whatever has changed since."""
    run = copy.copy(run)
    snapshot = Snapshot(run)
    figures: Any = run.evaluation
    if figures:
        snapshot.subject = subject = kind_and_subject(figures.particulars)[1]
        # Shown as they were then. These copies are never saved.
        then = figures.particulars
        run.instrument = Instrument(
            **_without_nulls(then["instrument"]), customer=Customer(**_without_nulls(then["customer"]))
        )
        run.instrument.unit, run.instrument.specification = subject.unit, subject.specification
    else:
        live = previews.request(snapshot)
        figures = live.current
    return {
        "title": f"{run}: {run.instrument}",
        "run": run,
        "sections": fact_sections(run_sections(run, snapshot.subject), run),
        "stages": grids.drawn(snapshot),
        "logs": account.record(run) if snapshot.kind_takes_logs else None,
        "outcomes": statements.outcomes(run.kind, snapshot.subject, figures) if figures else [],
        "findings": findings.of_figures(figures, run.reasons) if figures else [],
    }


def _answer(**body: Any) -> JsonResponse:
    """`bench` tells it from whatever a proxy or a guest network may answer in our place."""
    return JsonResponse({"bench": True, **body})


@allow(Right.MEASURE)
def state(request: Request, pk: int) -> HttpResponse:
    """What the open page should show now. It names what it has, and gets only what differs."""
    if "wait" in request.GET:
        previews.wait_briefly(pk)
    run = get_object_or_404(all_runs(), pk=pk)
    if not run.is_open:
        return _answer(closed=True)
    return _answer(**_state(request, Snapshot(run)))


def _state(request: Request, snapshot: Snapshot) -> dict[str, Any]:
    run, stages = snapshot.run, grids.drawn(snapshot)
    # Most polls find nothing new, and so never read the figures.
    has_result = request.GET.get("suspects") == snapshot.digest
    live = previews.keep_up(snapshot) if has_result else previews.request(snapshot)
    of_records = findings.of_records(snapshot, request.user)
    messages = [finding.message for finding in of_records]
    panel_mark = digest([live.preview and live.preview.digest, live.status == "failed", messages, run.excused])

    def panel() -> str:
        shown = previews.request(snapshot).preview if has_result else live.preview
        found = findings.with_figures(run, of_records, shown)
        outcomes = statements.outcomes(run.kind, snapshot.subject, shown) if shown else []
        context = {
            "run": run,
            "live": live,
            "outcomes": outcomes,
            "blocks": [finding for finding in found if finding.blocks],
            "warnings": [finding for finding in found if not finding.blocks],
        }
        return render_to_string("calibrations/parts/live.html", context, request)

    def drawn() -> str:
        return render_to_string("calibrations/parts/grids.html", {"run": run, "stages": stages, "editable": True})

    def details() -> str:
        form = SectionForm(bench_sections(run, snapshot.subject), run)
        return render_to_string("parts/form_sections.html", {"form": form})

    parts = {
        "grids": (digest([grids.shape_of(stages), snapshot.window_digests]), drawn),
        "panel": (panel_mark, panel),
        "details": (str(run.version), details),
    }
    return {
        "marks": {name: mark for name, (mark, _draw) in parts.items()},
        "parts": {name: draw() for name, (mark, draw) in parts.items() if request.GET.get(name) != mark},
        "round": run.submitted_at.isoformat() if run.submitted_at else "",
        "pending": live.status == "pending",
        "cells": grids.texts(snapshot, stages),
        "suspects": grids.suspects(snapshot, live.current) if live.current and not has_result else None,
        "suspects_mark": snapshot.digest,
    }


class _Entry(serializers.EntrySerializer):
    nominal = CellField(required=False)
    key = CharField(required=False, max_length=receipts.MAX_KEY_LENGTH)


class _Keyed(Strict):
    key = CharField(max_length=receipts.MAX_KEY_LENGTH)


class _Unsaved(_Keyed):
    label = CharField(max_length=receipts.MAX_TEXT_LENGTH, allow_blank=True)  # type: ignore[assignment]
    text = CharField(max_length=receipts.MAX_TEXT_LENGTH, allow_blank=True)


class _UnsavedValues(Strict):
    started = IntegerField()
    values = _Unsaved(many=True, max_length=10_000)  # type: ignore[call-arg]


class _Readings(Reasoned):
    readings = _Entry(many=True, max_length=10_000)  # type: ignore[call-arg]


@allow(Right.MEASURE)
@require_POST
def save_readings(request: Request, pk: int) -> HttpResponse:
    body = checked(_Readings, read_json(request))
    entries = [readings.Entry(text=each.pop("value"), **each) for each in body["readings"]]
    readings.enter(request.user, get_object_or_404(Run, pk=pk), entries, body["reason"])
    return _answer()


@allow(Right.MEASURE)
@require_POST
def save_field(request: Request, pk: int) -> HttpResponse:
    """Saves one field of the bench's form, and answers with what the page has now seen of it."""
    run = get_object_or_404(all_runs(), pk=pk)
    fields, path = all_fields(bench_sections(run, Snapshot(run).subject)), request.POST.get("path", "")
    if path not in fields:
        raise Invalid.at("path", _("There is no such field."))
    key = checked(_Keyed, {"key": request.POST["key"]})["key"] if "key" in request.POST else None
    layout, given = [Section("", {path: fields[path]})], request.POST.copy()
    if "typed_over" in given:
        # An earlier entry, whose answer the page did not have yet.
        earlier = SectionForm(layout, run, QueryDict(str(given["typed_over"])))
        given[f"seen:{path}"] = json.dumps(as_data(earlier.cleaned_data[path]) if earlier.is_valid() else None)
    form = SectionForm(layout, run, given)
    if form.is_valid():
        value, seen = form.cleaned_data[path], form.seen(path)
        # A value that is typed as it was seen is no change, unless someone has changed it since.
        changes = form.edit().changes if seen == as_data(form.initial.get(path)) else {path: value}
        edit = Edit(changes, {path: seen}, given.get("reason", ""))
        try:
            if not receipts.save_once(run, key, lambda: runs.update(request.user, run, edit)):
                return _answer(seen=json.dumps(seen), errors=[receipts.held_back()], conflict=True)
            return _answer(seen=json.dumps(as_data(value)), errors=[])
        except EditConflict as overtaken:
            theirs = overtaken.current[path]
            message = _("%(who)s entered %(value)s here meanwhile.")
            message %= {"who": overtaken.by, "value": display(fields[path], theirs) or NOTHING}
            return _answer(seen=json.dumps(as_data(theirs)), errors=[message], conflict=True)
        except Invalid as invalid:
            if invalid.problems[0].path == "reason":
                raise
            form.refuse(invalid)
    errors = [message for messages in form.errors.values() for message in messages]
    return _answer(seen=json.dumps(form.seen(path)), errors=errors)


@allow(Right.MEASURE)
@require_POST
def record_unsaved(request: Request, pk: int) -> HttpResponse:
    """Puts values that were refused or discarded into the history, and answers with those that were saved after all."""
    run, body = get_object_or_404(Run, pk=pk), checked(_UnsavedValues, read_json(request))
    if body["started"] != int(run.created_at.timestamp()):
        raise Http404  # They were typed into a run that had this number before a restore.
    values = [receipts.Typed(**each) for each in body["values"]]
    return _answer(saved=receipts.record_unsaved(request.user, run, values))


@allow(Right.MEASURE)
@require_POST
def add_point(request: Request, pk: int) -> HttpResponse:
    given = request.POST
    row = GridRow({NOMINAL: given.get("nominal", "")}, given.get("group", ""))
    readings.add_point(
        request.user, get_object_or_404(Run, pk=pk), given.get("stage", ""), row, given.get("reason", "")
    )
    return _answer()


@allow(Right.MEASURE)
@require_POST
def remove_point(request: Request, pk: int, point_id: int) -> HttpResponse:
    body = checked(serializers.RemovalSerializer, read_json(request))
    readings.remove_point(request.user, get_object_or_404(Run, pk=pk), point_id, body["reason"], body.get("seen"))
    return _answer()


@allow(Right.MEASURE)
@require_POST
def set_adjusted(request: Request, pk: int) -> HttpResponse:
    edit = Edit({"adjusted": request.POST.get("adjusted") == "true"}, reason=request.POST.get("reason", ""))
    runs.update(request.user, get_object_or_404(Run, pk=pk), edit)
    return _answer()
