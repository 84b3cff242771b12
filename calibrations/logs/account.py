"""A run's files and imports in words: for its record, its history and its approver."""

from django.utils.translation import gettext as _

from calibrations.logs import reading
from calibrations.logs.files import all_files, files_of
from calibrations.logs.plan import Assignment, Plan, Window, unit_in_words
from calibrations.runs import logged
from calibrations.runs.models.readings import Stage
from calibrations.runs.models.runs import Run
from labsys.core.documents import Document
from labsys.core.ui.history import Change, Entry
from labsys.core.wording import moment, quantity
from labsys.tabular.options import CHOICES


def answers_in_words(answers: Document) -> str:
    labels = {name: CHOICES[name] for name in ("date_order", "decimal", "elapsed_unit")}
    return "; ".join(_(labels[name][value]) if name in labels else value for name, value in answers.items())


def record(run: Run) -> Document | None:
    """The files, and for each stage what the run took from them."""
    if not (files := files_of(run)):
        return None
    names, used, stages = _names(run), logged.files_in_use(run), []
    for stage, latest in logged.in_force(run).items():
        if not (plan := Plan.of(latest.plan)).windows:
            continue
        flags = dict(latest.windows.values_list("point", "flags"))
        stages.append(
            {
                "title": Stage(stage).label if run.adjusted else "",
                "latest": latest,
                "channels": _channel_lines(plan, names),
                "windows": [(each.title, _window(each), flags[each.point or 0]) for each in plan.windows],
            }
        )
    listed = [{"file": each, "used": each.pk in used, **reading.outcome_of(each)} for each in files]
    return {"files": [{**each, "answers": answers_in_words(each["file"].answers)} for each in listed], "stages": stages}


def file_entries(run: Run) -> list[Entry]:
    entries = []
    for file in all_files().filter(run=run):
        answers = ""
        for copy in file.history.select_related("history_user").order_by("history_id"):
            if copy.history_type == "+":
                change = Change(_("Uploaded"), "", f"{file} (SHA-256 {file.original.sha256})")
            elif copy.removed:
                change = Change(_("Removed"), "", str(file))
            else:
                change = Change(_("%(file)s is read as") % {"file": file}, answers, answers_in_words(copy.answers))
                answers = change.new
            why = copy.history_change_reason or ""
            entries.append(Entry(copy.history_date, copy.history_user, _("Logger's file"), [change], why))
    return entries


def import_entries(run: Run, *, only_corrections: bool = False) -> list[Entry]:
    names, entries = _names(run), []
    earlier: dict[str, dict[object, tuple[str, str]]] = {}
    for each in run.logger_imports.select_related("by").order_by("pk"):
        plan, before = Plan.of(each.plan), earlier.get(each.stage, {})
        now: dict[object, tuple[str, str]] = {line[0]: line for line in _channel_lines(plan, names)}
        now |= {window.point: (window.title, _window(window)) for window in plan.windows}
        earlier[each.stage] = now
        changes = [
            Change(label, before[key][1] if key in before else "", now[key][1] if key in now else "")
            for key, (label, _text) in (before | now).items()
        ]
        changes = [one for one in changes if one.old != one.new and (one.old or not only_corrections)]
        if changes or not only_corrections:
            what = _("%(stage)s, readings from a file") % {"stage": Stage(each.stage).label}
            entries.append(Entry(each.at, each.by, what, changes, each.reason))
    return entries


def _names(run: Run) -> dict[int, str]:
    return dict(run.logger_files.values_list("pk", "original__name"))


def _channel_lines(plan: Plan, names: dict[int, str]) -> list[tuple[str, str]]:
    lines, shown = [], [names[clock.file] for clock in plan.files]
    for number, clock in enumerate(plan.files, 1):
        name = names[clock.file] + (f" ({number})" if shown.count(names[clock.file]) > 1 else "")
        if clock.offset_minutes:
            lines.append((_("%(file)s, added to its clock") % {"file": name}, quantity(clock.offset_minutes, "min")))
        own = [each for each in plan.channels if each.file == clock.file]
        lines += [(f"{each.channel} ({name})" if len(shown) > 1 else each.channel, _use(each)) for each in own]
    return lines


def _use(given: Assignment) -> str:
    unit = given.unit and _("read as %(unit)s") % {"unit": unit_in_words(given.unit)}
    reason = given.reason and _("excluded: %(reason)s") % {"reason": given.reason}
    return ", ".join(filter(None, [given.label, unit, reason]))


def _window(window: Window) -> str:
    times = _("%(low)s to %(high)s") % {"low": moment(window.start), "high": moment(window.end)}
    excluded = [_("“%(channel)s” is excluded: %(reason)s") % vars(each) for each in window.excluded]
    return "; ".join([times, *excluded])
