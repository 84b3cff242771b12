from django.utils.translation import gettext as _

from calibrations.runs.models.runs import Run
from labsys.core import records
from labsys.core.errors import Refusal
from labsys.core.models import User
from labsys.core.rights import Right, require


def locked_in(run: Run, *statuses: str) -> Run:
    """Locks the run, which every change to it or to its readings does first."""
    run = records.lock(run)
    if run.status not in statuses:
        why = {
            Run.Status.SUBMITTED: _("This run is submitted. It can change only if a manager returns it."),
            Run.Status.APPROVED: _("This run is approved, and can no longer change."),
            Run.Status.CANCELLED: _("This run is cancelled, and can no longer change."),
        }
        raise Refusal(f"run-{run.status}", why.get(Run.Status(run.status), _("This run is not waiting for approval.")))
    return run


def open_run(actor: User, run: Run, reason: str) -> Run:
    require(actor, Right.MEASURE)
    run = locked_in(run, Run.Status.DRAFT, Run.Status.RETURNED)
    if run.needs_reasons:
        records.required_text("reason", reason, _("This run was submitted before, so each change needs a reason."))
    return run
