"""The values that were typed for a run and not saved, as its history lists them."""

from django.utils.translation import gettext as _

from calibrations.runs.models.readings import UnsavedValue
from calibrations.runs.models.runs import Run
from labsys.core.ui.history import Change, Entry
from labsys.core.wording import NOTHING


def unsaved_entries(run: Run) -> list[Entry]:
    copies = UnsavedValue.history.filter(run_id=run.pk).select_related("history_user").order_by("history_id")
    what = _("Typed, but not saved")
    return [
        Entry(copy.history_date, copy.history_user, what, [Change(copy.label, "", copy.text or NOTHING)], "")
        for copy in copies
    ]
