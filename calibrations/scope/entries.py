"""The rows of the scope that apply to a run, as its worksheet lists them."""

import datetime
from typing import Any

from django.db.models import Q, QuerySet

from calibrations.kinds.base import Subject
from calibrations.procedures.models import Procedure
from calibrations.scope.models import ScopeRow
from labsys.core.documents import Document
from labsys.core.models import Laboratory
from labsys.metrology import WorksheetError
from labsys.metrology.units import convert


def laboratory_at(moment: datetime.datetime | None) -> Any:
    """The profile as its history has it for that moment, or as it is now."""
    if moment is None:
        return Laboratory.current()
    return Laboratory.history.filter(history_date__lte=moment).first() or Laboratory()


def _rows_at(moment: datetime.datetime | None) -> QuerySet[Any]:
    rows = ScopeRow.history.filter(history_date__lte=moment).latest_of_each() if moment else ScopeRow.objects
    return rows.filter(retired=False)


def is_accredited(moment: datetime.datetime | None = None) -> bool:
    laboratory = laboratory_at(moment)
    claimed = laboratory.accreditation or laboratory.accreditation_mark_id
    return bool(claimed) or _rows_at(moment).exists()


def entries_for(
    procedure: Procedure, subject: Subject, moment: datetime.datetime | None = None
) -> list[Document] | None:
    """By the scope of that moment, or of now. None in a laboratory that is not accredited."""
    rows = _rows_at(moment).filter(Q(procedure=None) | Q(procedure=procedure), kind=procedure.kind)
    capability, entries = procedure.behaviour.capability, []
    measured = capability.measured(subject)
    for row in rows.order_by("id"):
        unit = measured.get(row.quantity) if capability.quantities else subject.unit
        if unit and (entry := _converted(row, unit)):
            entries.append(entry)
    return entries if entries or is_accredited(moment) else None


def _converted(row: ScopeRow, unit: str) -> Document | None:
    """Converts a row to `unit`. Returns None if a later revision of its procedure measures something else."""
    cmc = row.cmc if isinstance(row.cmc, dict) else {"absolute": row.cmc}
    try:
        origin = convert(0, row.unit, unit, rounded=True)
        absolute = convert(cmc.get("absolute") or 0, row.unit, unit, difference=True, rounded=True)
        return {
            "quantity": row.quantity,
            "range": [convert(end, row.unit, unit, rounded=True) for end in row.range],
            "cmc": {**cmc, "absolute": absolute},
            **({"origin": origin} if origin else {}),
        }
    except WorksheetError:
        return None
