from labsys.core import records
from labsys.core.models import Laboratory, User
from labsys.core.rights import Right, require


def save_laboratory(actor: User, laboratory: Laboratory, edit: records.Edit) -> Laboratory:
    require(actor, Right.CONFIGURE)
    return records.save(actor, laboratory, edit)
