"""Roles, and what each may do."""

from enum import StrEnum
from typing import Any

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from labsys.core.errors import Forbidden


class Role(TextChoices):
    TECHNICIAN = "technician", _("Technician")
    MANAGER = "manager", _("Manager")
    ADMINISTRATOR = "administrator", _("Administrator")
    AUDITOR = "auditor", _("Auditor")
    INTEGRATION = "integration", _("Integration")
    CUSTOMER = "customer", _("Customer")


class Right(StrEnum):
    READ = "read"
    REGISTER = "register"
    EVALUATE = "evaluate"
    MEASURE = "measure"
    APPROVE = "approve"
    CONTROL = "control"
    PEOPLE = "people"
    CONFIGURE = "configure"
    INTEGRATE = "integrate"
    PORTAL = "portal"


_BENCH = {Right.READ, Right.REGISTER, Right.EVALUATE, Right.MEASURE}
RIGHTS: dict[str, set[Right]] = {
    Role.TECHNICIAN: _BENCH,
    Role.MANAGER: _BENCH | {Right.APPROVE, Right.CONTROL, Right.PEOPLE, Right.CONFIGURE},
    Role.ADMINISTRATOR: {Right.READ, Right.REGISTER, Right.EVALUATE, Right.PEOPLE, Right.CONFIGURE, Right.INTEGRATE},
    Role.AUDITOR: {Right.READ},
    Role.INTEGRATION: _BENCH,
    Role.CUSTOMER: {Right.PORTAL},
}

# What a token can be limited to.
SCOPES = {
    Right.READ: _("reading"),
    Right.REGISTER: _("customers, instruments, standards and orders"),
    Right.EVALUATE: _("evaluating worksheets"),
    Right.MEASURE: _("runs and readings"),
    Right.APPROVE: _("approving, amending and withdrawing"),
    Right.CONTROL: _("procedures, scope and quality records"),
    Right.PEOPLE: _("managing people"),
    Right.CONFIGURE: _("the laboratory's profile and key"),
    Right.INTEGRATE: _("webhooks"),
    Right.PORTAL: _("the customer's portal"),
}

_REFUSALS = {
    Right.INTEGRATE: _("Only an administrator can see and set webhooks."),
    Right.READ: _("Your role does not let you read the laboratory's records."),
    Right.REGISTER: _("Your role does not let you change customers, instruments or standards."),
    Right.EVALUATE: _("Your role does not let you evaluate worksheets."),
    Right.MEASURE: _("Only a technician or a manager can work on a run."),
    Right.APPROVE: _("Only a manager can approve or return a run."),
    Right.CONTROL: _("Only a manager can do this."),
    Right.PEOPLE: _("Only a manager or an administrator can manage people."),
    Right.CONFIGURE: _("Only a manager or an administrator can change the laboratory's profile."),
    Right.PORTAL: _("The portal is for customers. Staff find the same records under Customers."),
}


def require(actor: Any, right: Right) -> None:
    if right not in getattr(actor, "rights", ()):
        if right in getattr(actor, "role_rights", ()):
            raise Forbidden("not-allowed", str(_("This token lacks the scope “%(scope)s”.") % {"scope": right}))
        raise Forbidden("not-allowed", str(_REFUSALS[right]))
