from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.register.models import Customer
from labsys.core.models import Record, User


class PortalAccess(Record):
    """Ties a user with the customer's role to the one customer whose records they see."""

    user = models.OneToOneField(User, models.PROTECT, verbose_name=_("user"), related_name="portal_access")
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="portal_accesses")

    class Meta:
        db_table = "certificates_portalaccess"
        verbose_name = _("portal access")

    def __str__(self) -> str:
        return str(_("Portal access of %(name)s")) % {"name": self.user}

    def get_absolute_url(self) -> str:
        return self.user.get_absolute_url()
