from labsys.core.models import Laboratory, User
from labsys.core.rights import Right, require
from labsys.core.services import records


def take_turn() -> None:
    """Until the transaction ends, nobody else passes here. Take it after any other lock."""
    list(Laboratory.objects.select_for_update().values_list("pk"))


def save_laboratory(actor: User, laboratory: Laboratory, edit: records.Edit) -> Laboratory:
    require(actor, Right.CONFIGURE)
    return records.save(actor, laboratory, edit)
