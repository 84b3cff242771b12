"""What has changed in a run since it was first submitted, for its approver."""

from dataclasses import dataclass

from calibrations.bench.views.history import run_entries
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from certificates.amendments.changes import Change, between
from instruments.register.forms import instrument_sections
from instruments.standards.forms import calibration_sections, standard_sections
from labsys.core.ui.history import Entry, entries_of


@dataclass(frozen=True)
class Resubmission:
    """`changes` are in what the certificate would print. `entries` say who changed which record, oldest first."""

    changes: list[Change]
    entries: list[Entry]
    # The first decision and the present one, where there are two that differ.
    verdicts: tuple[str, str] | None


def changes_of(run: Run) -> Resubmission | None:
    """Says what changed since an earlier evaluation. None for a run that has been evaluated only once."""
    first = run.evaluations.order_by("pk").first()
    if first is None or run.evaluation is None or first == run.evaluation:
        return None
    entries = [*run_entries(run), *entries_of(run.instrument, instrument_sections, str(run.instrument))]
    for standard in dict.fromkeys(standard for _role, standard in Snapshot(run).standards):
        entries += entries_of(standard, standard_sections, str(standard))
        for calibration in standard.calibrations.all():
            entries += entries_of(calibration, calibration_sections, f"{standard}, {calibration}")
    since = sorted((entry for entry in entries if entry.when > first.created_at), key=lambda entry: entry.when)
    then, now = (each.result["summary"]["decision"] for each in (first, run.evaluation))
    return Resubmission(between(first, run.evaluation), since, (then, now) if then and now and then != now else None)
