"""The rows of the scope that apply to a run, as its worksheet lists them."""

from django.db.models import Q

from calibrations.kinds.base import Subject
from calibrations.models import Procedure
from calibrations.models.scope import ScopeRow
from instruments.kinds import Document
from labsys.core.models import Laboratory
from labsys.metrology import WorksheetError
from labsys.metrology.procedures.budget.scales import convert


def is_accredited() -> bool:
    laboratory = Laboratory.current()
    claimed = laboratory.accreditation or laboratory.accreditation_mark_id
    return bool(claimed) or ScopeRow.objects.filter(retired=False).exists()


def entries_for(procedure: Procedure, subject: Subject) -> list[Document] | None:
    """None in a laboratory that is not accredited."""
    rows = ScopeRow.objects.filter(Q(procedure=None) | Q(procedure=procedure), kind=procedure.kind, retired=False)
    capability, entries = procedure.behaviour.capability, []
    measured = capability.measured(subject)
    for row in rows.order_by("pk"):
        unit = measured.get(row.quantity) if capability.quantities else subject.unit
        if unit and (entry := _converted(row, unit)):
            entries.append(entry)
    return entries if entries or is_accredited() else None


def _converted(row: ScopeRow, unit: str) -> Document | None:
    """None if a later revision of an own model measures something else."""
    cmc = row.cmc if isinstance(row.cmc, dict) else {"absolute": row.cmc}
    try:
        origin = convert(0, row.unit, unit)
        return {
            "quantity": row.quantity,
            "range": [convert(end, row.unit, unit) for end in row.range],
            "cmc": {**cmc, "absolute": convert(cmc.get("absolute") or 0, row.unit, unit, difference=True)},
            **({"origin": origin} if origin else {}),
        }
    except WorksheetError:
        return None
