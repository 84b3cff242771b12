"""Changes to the accredited scope."""

from django.db import transaction
from django.utils.translation import gettext as _

from calibrations.models.scope import CmcCalculation, ScopeRow
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import User
from labsys.core.rights import Right, require
from labsys.core.services import records
from labsys.core.services.records import Edit


@transaction.atomic
def save_row(actor: User, row: ScopeRow, edit: Edit) -> ScopeRow:
    require(actor, Right.CONTROL)
    if row.pk and edit.changes.get("kind", row.kind) != row.kind:
        raise Invalid.at("kind", _("The kind cannot change. Retire this row, and add another."))
    return records.save(actor, row, edit)


@transaction.atomic
def adopt(actor: User, calculation: CmcCalculation) -> ScopeRow:
    """Adds its formula to the scope, for its procedure alone."""
    require(actor, Right.CONTROL)
    calculation = CmcCalculation.objects.select_for_update().get(pk=calculation.pk)
    if not calculation.fitted:
        raise Refusal("no-formula", _("This calculation has given no formula."))
    if ScopeRow.objects.filter(calculation=calculation).exists():
        raise Refusal("already-adopted", _("This formula has been adopted already."))
    procedure = calculation.run.revision.procedure
    row = ScopeRow(kind=procedure.kind, procedure=procedure, calculation=calculation)
    values = {
        "quantity": calculation.quantity,
        "unit": calculation.unit,
        "range": calculation.assumptions["range"],
        "cmc": calculation.fitted["cmc"],
    }
    return save_row(actor, row, Edit(values, reason=_("Adopted from %(calculation)s.") % {"calculation": calculation}))
