"""A returning instrument starts from the plan of its last approved run, and never from what was observed in it."""

import copy
from collections.abc import Sequence

from calibrations.kinds.base import GridRow
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from instruments.register.models import Instrument
from instruments.standards.models import Standard
from labsys.core.documents import set_at, value_at


def last_run(instrument: Instrument) -> Run | None:
    approved = Run.objects.filter(instrument__in=instrument.family, status=Run.Status.APPROVED)
    return approved.order_by("-calibrated_on", "-pk").first()


def take_over(run: Run, last: Run) -> None:
    """Whatever the procedure has revised since then stays as it now prescribes."""
    run.based_on = last
    then, now = last.revision, run.revision
    if _is_unchanged(run, last):
        for path in run.kind.method_fields(Snapshot(run).subject):
            if value_at(then.defaults, path) == value_at(now.defaults, path):
                set_at(run, f"setup.{path}", copy.deepcopy(value_at(last.setup, path)))
        own_or_usual = last.decision_rule != then.decision_rule or then.decision_rule == now.decision_rule
        if own_or_usual and _has_same_owner(run, last):
            run.decision_rule = last.decision_rule
    for role in run.kind.roles_in_use(Snapshot(run).subject):
        used = Standard.objects.filter(run_links__run=last, run_links__role=role.name, kind__in=role.kinds)
        serving = used.filter(status=Standard.Status.IN_SERVICE).order_by("pk")
        set_at(run, f"standards.{role.name}", [standard.pk for standard in serving])


def points(snapshot: Snapshot) -> list[GridRow] | None:
    """The last run's own points. None where it took the proposed ones, or where the method is now another."""
    run, last = snapshot.run, snapshot.run.based_on
    if last is None or not _is_unchanged(run, last):
        return None
    if any(value_at(run.setup, p) != value_at(last.setup, p) for p in run.kind.method_fields(snapshot.subject)):
        return None
    before = Snapshot(last)
    used = _planned(run, before.rows[before.stages[-1]])
    return None if used == _planned(run, run.kind.propose(before.subject, False)) else used


def _planned(run: Run, rows: Sequence[GridRow]) -> list[GridRow]:
    columns = run.kind.planned_columns
    return [
        GridRow({c: row.values[c] for c in columns if row.values.get(c)}, row.group) for row in run.kind.arrange(rows)
    ]


def _is_unchanged(run: Run, last: Run) -> bool:
    """Numbers that were planned for another unit or range mean nothing now."""
    assert last.evaluation is not None
    subject = last.evaluation.particulars["subject"]
    return bool(subject["unit"] == run.instrument.unit and subject["specification"] == run.instrument.specification)


def _has_same_owner(run: Run, last: Run) -> bool:
    """A decision rule is agreed with a customer, and does not go with the instrument."""
    assert last.evaluation is not None
    return bool(last.evaluation.particulars["customer"]["id"] in run.instrument.customer.family)
