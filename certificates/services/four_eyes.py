"""Who took part in a run, and so may not approve it."""

from itertools import pairwise
from typing import Any

from calibrations import amending
from calibrations.models import Reading, Run
from labsys.core.models import User


def took_part(user: User, run: Run) -> bool:
    """A reading that was later typed over counts too, and so do noting a condition and bringing a logger's file."""
    if user.pk in (run.submitted_by_id, run.technician_id):
        return True
    if (replaced := amending.replaced_by(run)) and took_part(user, replaced.run):
        return True
    inherited = replaced.run.setup if replaced else run.revision.defaults
    states = [(None, inherited), *run.history.order_by("history_id").values_list("history_user", "setup")]
    noted = any(who == user.pk and _observed(new) != _observed(old) for (_earlier, old), (who, new) in pairwise(states))
    imported = run.logger_imports.filter(by=user).exists() or run.logger_files.filter(uploaded_by=user).exists()
    return noted or imported or Reading.history.filter(point__run=run, entered_by=user).exists()


def _observed(setup: dict[str, Any]) -> list[Any]:
    return [setup.get(part) or None for part in ("conditions", "checks")]
