from django.db import transaction

from certificates.models.quality import PortalAccess
from instruments.merging import links
from instruments.models import Customer
from labsys.core.models import User
from labsys.core.rights import Role
from labsys.core.services import people, records
from labsys.core.services.records import Edit


@transaction.atomic
def invite(actor: User, customer: Customer, edit: Edit) -> PortalAccess:
    """A new account, tied to this customer for good. It opens once its password link has been used."""
    customer = links.held(customer)
    user = people.save_user(actor, User(roles=[Role.CUSTOMER]), edit)
    return records.save(actor, PortalAccess(user=user, customer=customer), Edit({}))
