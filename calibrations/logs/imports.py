"""Previews a plan, and takes it into the run."""

import json
from dataclasses import replace

from django.db import transaction
from django.utils.translation import gettext as _

from calibrations.logs import dating, habits, proposals
from calibrations.logs.channels import Channel, channels_of, problems_of, recordings_of
from calibrations.logs.files import logged_kind
from calibrations.logs.plan import Clock, Plan, Window, seconds_of
from calibrations.logs.windows import Cut, cut_out
from calibrations.runs import logged as standing
from calibrations.runs import previews, readings
from calibrations.runs.guards import open_run
from calibrations.runs.models.logs import LoggerImport, LoggerWindow
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys.core.documents import digest
from labsys.core.errors import Invalid, Problem, Refusal
from labsys.core.models import User
from labsys.tabular.numbers import parse_number, to_json


def check_stage(snapshot: Snapshot, stage: str) -> None:
    logged_kind(snapshot.run)
    if stage not in snapshot.stages:
        raise Invalid.at("stage", _("There are readings as left only after an adjustment."))


def mark(snapshot: Snapshot, stage: str) -> str:
    """Changes with all that an import would overwrite."""
    latest = standing.in_force(snapshot.run).get(stage)
    points = [[each.point, each.temperature, each.humidity] for each in proposals.set_points(snapshot, stage)]
    return digest([latest and latest.pk, points])


def plan_in_force(snapshot: Snapshot, stage: str) -> Plan | None:
    """With the set values as they are now, since the bench may have corrected them."""
    latest = standing.in_force(snapshot.run).get(stage)
    if latest is None or not latest.plan["windows"]:
        return None
    plan, now = Plan.of(latest.plan), {each.point: each for each in proposals.set_points(snapshot, stage)}
    windows = [replace(w, temperature=now[w.point].temperature, humidity=now[w.point].humidity) for w in plan.windows]
    return replace(plan, windows=windows)


def proposed(snapshot: Snapshot, stage: str, plan: Plan) -> Plan:
    """Completes a plan: all files if it lists none, likely uses for a file that has none, and steady windows."""
    check_stage(snapshot, stage)
    recordings = recordings_of(snapshot.run)
    files = plan.files or [Clock(each.file.pk, version=each.file.version) for each in recordings]
    lacking = {each.file for each in files} - {each.file for each in plan.channels}
    likely = [one for each in recordings if each.file.pk in lacking for one in habits.suggested(snapshot, each)]
    plan = Plan(files, [*plan.channels, *likely])
    return replace(plan, windows=proposals.propose(snapshot, stage, channels_of(snapshot.run, plan))[0])


def preview(snapshot: Snapshot, stage: str, plan: Plan) -> tuple[list[Cut], list[Problem]]:
    """What the plan would give the run, and all that stands in its way. Nothing is stored."""
    check_stage(snapshot, stage)
    cuts, problems = _examine(snapshot, stage, plan, channels_of(snapshot.run, plan))
    # An import does not keep this flag: the run's dates may yet change, so a finding takes over.
    for cut in cuts:
        if dating.days_outside(snapshot.run, *(days := standing.days_of(cut.times()))):
            cut.flag("other-day", dating.mismatch(snapshot.run, *days))
    return cuts, problems


def _examine(snapshot: Snapshot, stage: str, plan: Plan, channels: list[Channel]) -> tuple[list[Cut], list[Problem]]:
    if plan.windows and (problems := list(problems_of(snapshot, channels))):
        return [], problems
    free, cuts, problems = {each.point for each in proposals.set_points(snapshot, stage)}, [], []
    for index, window in enumerate(plan.windows):
        path = f"windows.{index}"
        if window.point is not None and window.point not in free:
            message = _("%(point)s: the run has no such set point, or it is listed twice.") % {"point": window.title}
            problems.append(Problem(f"{path}.point", message))
        free.discard(window.point)
        if other := next((each for each in plan.windows[:index] if _overlap(each, window)), None):
            message = _("%(point)s: the window overlaps that of %(other)s.")
            problems.append(Problem(f"{path}.start", message % {"point": window.title, "other": other.title}))
        try:
            cuts.append(cut_out(window, channels, path))
        except Invalid as invalid:
            problems += invalid.problems
    return cuts, problems


def _overlap(one: Window, other: Window) -> bool:
    return seconds_of(one.start) < seconds_of(other.end) and seconds_of(other.start) < seconds_of(one.end)


@transaction.atomic
def take(actor: User, run: Run, stage: str, plan: Plan, reason: str = "", seen: str | None = None) -> None:
    """The plan replaces the stage's earlier one, so one without windows takes all out. `seen` is a `mark`."""
    run = open_run(actor, run, reason)
    snapshot = Snapshot(run)
    check_stage(snapshot, stage)
    if seen not in (None, mark(snapshot, stage)):
        message = _("Someone changed this run's set points or imported readings after you saw them.")
        raise Refusal("changed-meanwhile", message)
    plan = plan if plan.windows else Plan()
    channels = channels_of(run, plan)
    cuts, problems = _examine(snapshot, stage, plan, channels)
    if problems:
        raise Invalid(*problems)
    if plan.as_data() == (plan_in_force(snapshot, stage) or Plan()).as_data() and _stand(snapshot, cuts):
        return
    LoggerWindow.objects.filter(point__run=run, point__stage=stage).delete()
    windows = [replace(each, point=_set_point(actor, run, stage, each, reason)) for each in plan.windows]
    kept = replace(plan, windows=windows).as_data()
    source = LoggerImport.objects.create(run=run, stage=stage, plan=kept, by=actor, reason=reason)
    for window, cut in zip(windows, cuts, strict=True):
        logged = cut.logged()
        text = json.dumps(logged, separators=(",", ":"), allow_nan=False)
        assert window.point is not None
        LoggerWindow.objects.create(
            point_id=window.point, source=source, logged=text, digest=digest(logged), flags=cut.flags
        )
    habits.remember(snapshot, channels)
    previews.request(Snapshot(run))


def _stand(snapshot: Snapshot, cuts: list[Cut]) -> bool:
    return all(snapshot.window_digests.get(cut.window.point or 0) == digest(cut.logged()) for cut in cuts)


def _set_point(actor: User, run: Run, stage: str, window: Window, reason: str) -> int:
    """The window's point, made or corrected as the window has it."""
    kind = logged_kind(run)
    row = kind.set_point_row(window.temperature, window.humidity)
    if window.point is None:
        return readings.add_point(actor, run, stage, row, reason).pk
    present = next(each for each in Snapshot(run).rows[stage] if each.id == window.point)
    values = tuple(to_json(parse_number(text)) if text else None for text in (window.temperature, window.humidity))
    if kind.set_point_of(present) != values:
        entries = [readings.Entry(present.id, name, row.values.get(name, "")) for name in run.kind.planned_columns]
        readings.enter(actor, run, entries, reason)
    return present.id
