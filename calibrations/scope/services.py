"""Changes to the accredited scope."""

from django.db import transaction
from django.utils.translation import gettext as _

from calibrations.scope.models import ScopeRow
from labsys.core import records
from labsys.core.errors import Invalid
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Right, require


@transaction.atomic
def save_row(actor: User, row: ScopeRow, edit: Edit) -> ScopeRow:
    require(actor, Right.CONTROL)
    if row.pk and edit.changes.get("kind", row.kind) != row.kind:
        raise Invalid.at("kind", _("The kind cannot change. Retire this row, and add another."))
    return records.save(actor, row, edit)
