"""From the bench to the approver, and back."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.bench import findings
from calibrations.bench.findings import Finding
from calibrations.runs import previews
from calibrations.runs.guards import locked_in
from calibrations.runs.models.evaluations import Evaluation, Preview
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys.core import feed, records
from labsys.core.errors import Invalid, Pending, Problem, Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require
from labsys.metrology import ENGINE_VERSION


def submit(actor: User, run: Run, reasons: Mapping[str, str], seen: str | None = None) -> Run:
    """Freezes the run's result. `reasons` go by warning code; `seen` is the digest of the result that was shown."""
    require(actor, Right.MEASURE)
    if run.is_open:
        previews.wait_for(run)
    with transaction.atomic():
        run = locked_in(run, Run.Status.DRAFT, Run.Status.RETURNED)
        snapshot = Snapshot(run)
        preview = current_preview(snapshot)
        if seen is not None and seen != preview.digest:
            raise Refusal("changed-meanwhile", _("The run changed after you opened this page. Look at it again."))
        found = findings.of_run(snapshot, preview, actor)
        refuse_blocks(found)
        changes = {
            "status": Run.Status.SUBMITTED,
            "excused": findings.warnings_by_code(found),
            "submitted_by": actor,
            "submitted_at": timezone.now(),
            **_freeze(actor, run, preview, _reasons_for(found, reasons)),
        }
        run = records.save(actor, run, Edit(changes))
        feed.announce("submitted", run)
        return run


def evaluate_again(actor: User, run: Run) -> Run:
    """Gives a submitted run a new evaluation, after a record that it depends on has changed."""
    require(actor, Right.MEASURE)
    if run.status == Run.Status.SUBMITTED:
        previews.wait_for(run)
    with transaction.atomic():
        run = locked_in(run, Run.Status.SUBMITTED)
        snapshot = Snapshot(run)
        changed = changes_since(run.evaluation, snapshot)
        if not changed:
            return run
        if not may_evaluate_again(actor, snapshot):
            message = _("The results may have changed, so whoever measured must see them first. Return the run.")
            raise Refusal("results-changed", message)
        preview = current_preview(snapshot)
        standing = {each.code: each.reason for each in findings.of_run(snapshot, preview) if each.reason}
        changes = {
            "excused": {code: run.excused[code] for code in standing},
            **_freeze(actor, run, preview, standing),
        }
        reason = _("Evaluated again after a change in: %(what)s.") % {"what": ", ".join(changed)}
        return records.save(actor, run, Edit(changes, reason=reason))


def may_evaluate_again(actor: User, snapshot: Snapshot) -> bool:
    """Otherwise one manager could change the figures and approve them, with nobody else looking."""
    run = snapshot.run
    assert run.evaluation is not None
    return _same_records(run.evaluation, snapshot) or actor in (run.submitted_by, *snapshot.measurers)


def _same_records(evaluation: Evaluation, snapshot: Snapshot) -> bool:
    """Whether all that a person could alter under a submitted run's worksheets is as it was."""
    if evaluation.engine_version == ENGINE_VERSION:
        return _same_worksheets(evaluation, snapshot)
    # Another version may build other worksheets from the same records.
    same_subject = evaluation.particulars["subject"] == snapshot.particulars["subject"]
    return bool(same_subject and evaluation.worksheet.get("scope") == snapshot.scope)


def _same_worksheets(evaluation: Evaluation | None, snapshot: Snapshot) -> bool:
    return all(getattr(evaluation, name) == value for name, value in snapshot.worksheets.items())


@transaction.atomic
def send_back(actor: User, run: Run, comment: str) -> Run:
    require(actor, Right.APPROVE)
    comment = records.required_text("comment", comment, _("Say what the technician should mend."))
    run = locked_in(run, Run.Status.SUBMITTED)
    changes = {"status": Run.Status.RETURNED, "comment": comment, "evaluation": None}
    run = records.save(actor, run, Edit(changes, reason=comment))
    feed.announce("returned", run)
    return run


def changes_since(evaluation: Evaluation | None, snapshot: Snapshot) -> list[str]:
    """In words, what now differs from the evaluation. Anything at all makes it stale."""
    assert evaluation is not None
    parts = {
        "languages": _("the certificate's language"),
        "laboratory": _("the laboratory's profile"),
        "customer": _("the customer"),
        "instrument": _("the instrument"),
        "procedure": _("the procedure"),
        "subject": _("the instrument's specification or the standards"),
        "calibrated_by": _("the technician's details"),
    }
    then, now = {"languages": ["en"], **evaluation.particulars}, snapshot.particulars_with(evaluation.result)
    changed = [parts.get(key, _("the run")) for key, value in now.items() if then.get(key) != value]
    if evaluation.worksheet.get("scope") != snapshot.scope:
        changed.append(_("the accredited scope"))
    elif evaluation.engine_version != ENGINE_VERSION:
        changed.append(_("the version of labsys that computes the results"))
    elif not _same_worksheets(evaluation, snapshot):
        changed.append(_("what the results are computed from"))
    return list(dict.fromkeys(changed))


def refuse_blocks(found: list[Finding]) -> None:
    if blocks := [finding for finding in found if finding.blocks]:
        raise Refusal(
            "blocked",
            _("The run has findings that must be mended first."),
            [Problem(f"findings.{finding.code}", finding.message) for finding in blocks],
        )


def current_preview(snapshot: Snapshot) -> Preview:
    live = previews.request(snapshot)
    if live.job and live.job.failed:
        raise Refusal("evaluation-failed", _("The evaluation failed: %(why)s") % {"why": live.job.error})
    if live.current is None:
        raise Pending("evaluation-pending", _("The worker has not yet evaluated the latest readings. Try again soon."))
    return live.current


def _freeze(actor: User, run: Run, preview: Preview, reasons: dict[str, str]) -> dict[str, Any]:
    """The run's changes: its reasons, and a new evaluation that has them among its particulars."""
    run.reasons = reasons
    snapshot = Snapshot(run)
    evaluation = Evaluation.objects.create(
        run=run,
        **snapshot.worksheets,
        result=preview.result,
        as_found_result=preview.as_found_result,
        problems=preview.problems,
        particulars=snapshot.particulars_with(preview.result),
        created_by=actor,
    )
    return {"reasons": reasons, "evaluation": evaluation}


def _reasons_for(warnings: list[Finding], given: Mapping[str, str]) -> dict[str, str]:
    reasons = {finding.code: given.get(finding.code, finding.reason).strip() for finding in warnings}
    problems = [
        Problem(f"reasons.{finding.code}", _("Give a reason to go on despite this: %(why)s") % {"why": finding.message})
        for finding in warnings
        if not (reasons[finding.code] or finding.reason_optional)
    ]
    if problems:
        raise Invalid(*problems)
    return {code: reason for code, reason in reasons.items() if reason}
