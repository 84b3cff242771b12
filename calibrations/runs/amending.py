"""What an amendment takes unchanged from the work that it corrects. That was judged as things stood then."""

import datetime
import re
from collections.abc import Iterator
from typing import Any

from calibrations.runs.models.readings import Reading
from calibrations.runs.models.runs import Run
from calibrations.runs.particulars import InstrumentDetails, Merger, Particulars
from instruments.standards.models import Standard
from labsys.core.models import User


def replaced_by(run: Run) -> Any:
    """Returns the certificate that this run amends, or None."""
    amendment = getattr(run, "amendment", None)
    return amendment and amendment.certificate


def predecessors(run: Run) -> Iterator[Any]:
    """Yields the certificates that this run amends, directly or through others, the latest first."""
    while certificate := replaced_by(run):
        yield certificate
        run = certificate.run


def first_approved_at(run: Run) -> datetime.datetime | None:
    """Returns when the work that this run amends was first certified. The accreditation of then holds for it."""
    return min((each.approved_at for each in predecessors(run)), default=None)


def merged_customer(run: Run) -> Merger:
    """Notes that the amended certificate names the same customer, under a record that has since been merged."""
    replaced = replaced_by(run)
    same = replaced and replaced.customer.merged_into_id == run.customer.pk
    return {"merged_customer": replaced.customer_id} if same else {}


def for_addressee(run: Run, instrument: InstrumentDetails) -> InstrumentDetails:
    """Replaces those of the instrument's details that belong to another owner than the run's customer."""
    if run.customer.pk == run.instrument.customer_id:
        return instrument
    if theirs := next((each for each in predecessors(run) if each.customer.survivor == run.customer), None):
        then: InstrumentDetails = theirs.evaluation.particulars["instrument"]
        return {
            **instrument,
            "asset_number": then["asset_number"],
            "agreed_interval_months": then["agreed_interval_months"],
        }
    return {**instrument, "agreed_interval_months": None}


def former_customers_words(run: Run, text: str) -> list[str]:
    """Finds the names, order numbers and sites of the other customers to whom this work was once certified."""
    words: list[str | None] = []
    for certificate in predecessors(run):
        if certificate.customer.survivor != run.customer:
            printed: Particulars = certificate.evaluation.particulars
            words += [printed["customer"]["name"], printed["work"]["order_reference"], printed["work"]["site"]]
    return [each for each in dict.fromkeys(words) if each and re.search(rf"(?i)(?<!\w){re.escape(each)}(?!\w)", text)]


def only_measured_then(user: User, run: Run) -> bool:
    """Tells whether all of theirs in this run is a copy, so that they need no authorisation today."""
    if (replaced := replaced_by(run)) is None:
        return False
    old = replaced.run
    if user.pk == run.technician_id and user.pk != old.technician_id:
        return False
    copied = Reading.objects.filter(point__run=old, point__removed=False, entered_by=user).exclude(text="")
    written = Reading.history.filter(point__run=run, entered_by=user)
    imports = [each.logger_imports.filter(by=user).count() for each in (old, run)]
    return bool(written.count() == copied.count() and imports[0] == imports[1])


def retired_since(standard: Standard, run: Run) -> bool:
    """Tells whether it was retired after the amended work. Unlike a quarantine, that casts no doubt on its use."""
    if standard.status != Standard.Status.RETIRED or (replaced := replaced_by(run)) is None:
        return False
    return standard.run_links.filter(run=replaced.run_id).exists()
