"""Keeps an instrument's due date, and the note that it failed, in step with its latest certificate that stands."""

import datetime

from django.utils.translation import gettext as _

from calibrations.runs import amending
from certificates.register.models import Certificate
from instruments.register.models import Instrument
from labsys.core import records
from labsys.core.models import User
from labsys.core.records import Edit


def after_approval(actor: User, certificate: Certificate) -> None:
    """Sets the instrument's due date, if an interval is agreed. A former owner's amendment sets none."""
    instrument = _locked_instrument(certificate)
    latest, due_on = _latest(instrument), instrument.due_on
    assert latest is not None
    # An amendment that corrects the day of the work may leave another certificate the latest.
    if latest == certificate or _gave_the_date(certificate.replaces, instrument):
        due_on = latest.due_on if latest.customer.survivor_id == instrument.customer_id else due_on
    _save(actor, instrument, latest, due_on, _("Certificate %(number)s.") % {"number": certificate})


def after_withdrawal(actor: User, certificate: Certificate, reason: str) -> None:
    """Resets the due date by the last certificate that stands, if this one had decided it."""
    instrument = _locked_instrument(certificate)
    latest, due_on = _latest(instrument), instrument.due_on
    lost_its_date = certificate.failed and instrument.failed_on and instrument.agreed_interval_months and not due_on
    if _gave_the_date(certificate, instrument) or lost_its_date:
        earlier = latest.due_on if latest and latest.customer.survivor_id == instrument.customer_id else None
        # With none, it has been due since the day of the work that no longer counts.
        due_on = None if latest and latest.failed else earlier or certificate.run.calibrated_on
    _save(actor, instrument, latest, due_on, reason)


def _locked_instrument(certificate: Certificate) -> Instrument:
    instrument = records.lock(certificate.instrument)
    return records.lock(instrument.merged_into) if instrument.merged_into else instrument


def _gave_the_date(certificate: Certificate | None, instrument: Instrument) -> bool:
    return bool(certificate and instrument.due_on and instrument.due_on == certificate.due_on)


def _latest(instrument: Instrument) -> Certificate | None:
    """Finds the latest work's certificate. Within a day, an amendment keeps the place of the work it corrects."""
    standing = instrument.all_certificates.standing().select_related("run")
    last_day = standing.order_by("-run__calibrated_on").values("run__calibrated_on")[:1]
    return max(
        standing.filter(run__calibrated_on=last_day),
        key=lambda each: min(one.pk for one in (each, *amending.predecessors(each.run))),
        default=None,
    )


def _save(
    actor: User, instrument: Instrument, latest: Certificate | None, due_on: datetime.date | None, reason: str
) -> None:
    """Saves the due date. An instrument that is newly known to have failed loses its date, whoever gave it one."""
    failed_on = latest.run.calibrated_on if latest and latest.failed else None
    if failed_on and failed_on != instrument.failed_on:
        due_on = None
    records.save(actor, instrument, Edit({"due_on": due_on, "failed_on": failed_on}, reason=reason))
