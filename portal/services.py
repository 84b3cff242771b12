from django.db import transaction

from instruments.register import survivors
from instruments.register.models import Customer
from labsys.core import records
from labsys.core.accounts import people
from labsys.core.models import User
from labsys.core.records import Edit
from labsys.core.rights import Role
from portal.models import PortalAccess


@transaction.atomic
def invite(actor: User, customer: Customer, edit: Edit) -> PortalAccess:
    """Makes an account that is tied to this customer for good. It opens once its password link has been used."""
    customer = survivors.held(customer)
    user = people.save_user(actor, User(roles=[Role.CUSTOMER]), edit)
    return records.save(actor, PortalAccess(user=user, customer=customer), Edit({}))
