"""Decisions on a standard: quarantine, release, its drift, and corrections of its calibrations."""

import datetime
from itertools import takewhile
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from instruments.standards import drift
from instruments.standards.models import Standard, StandardCalibration
from instruments.standards.services import save_standard
from labsys.core import records
from labsys.core.documents import Document
from labsys.core.errors import Refusal
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require
from labsys.core.wording import quantity

QUARANTINED = Standard.Status.QUARANTINED


@transaction.atomic
def quarantine(actor: User, standard: Standard, reason: str) -> Standard:
    if records.lock(standard).status != Standard.Status.IN_SERVICE:
        raise Refusal("not-in-service", _("This standard is not in service."))
    return save_standard(actor, standard, Edit({"status": QUARANTINED}, reason=reason))


@transaction.atomic
def release(actor: User, standard: Standard, reason: str) -> Standard:
    if records.lock(standard).status != QUARANTINED:
        raise Refusal("not-quarantined", _("This standard is not in quarantine."))
    return save_standard(actor, standard, Edit({"status": Standard.Status.IN_SERVICE}, reason=reason))


def quarantine_of(standard: Standard) -> Any:
    """The entry of its history with which its present quarantine began."""
    since = list(takewhile(lambda each: each.status == QUARANTINED, standard.history.order_by("-history_id")))
    return since[-1] if since else None


@transaction.atomic
def adopt_drift(actor: User, standard: Standard, seen: str) -> Standard:
    """Adopts the estimated drift. `seen` is the estimate that the manager was shown."""
    require(actor, Right.CONTROL)
    standard = records.lock(standard)
    found = drift.estimate(standard)
    if found is None or not float(found.estimate):
        raise Refusal("no-drift", _("Its calibrations show no change from which to estimate a drift."))
    if seen != found.estimate:
        raise Refusal("changed-meanwhile", _("That is not the present estimate. Look at it again."))
    path, value = found.setting
    facts = {"drift": quantity(found.estimate, found.unit), "count": len(found.history)}
    reason = _("Adopted a drift of %(drift)s, estimated from %(count)d calibrations.") % facts
    return records.save(actor, standard, Edit({path: value}, reason=reason))


@transaction.atomic
def correct(
    actor: User,
    calibration: StandardCalibration,
    found: Document,
    period: tuple[datetime.date, datetime.date],
    reason: str,
) -> StandardCalibration:
    """Work from the period on is now evaluated with what was found. The certified values stay on record."""
    require(actor, Right.CONTROL)
    calibration = records.lock(calibration)
    first, last = (day.isoformat() for day in period)
    correction = {"first_day": first, "last_day": last, "found": found, "reason": reason}
    return records.save(
        actor, calibration, Edit({"corrections": [*calibration.corrections, correction]}, reason=reason)
    )
