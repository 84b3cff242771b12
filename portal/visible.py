"""What a customer may see. Every page and API route of the portal starts from one of these."""

from typing import Any

from django.db.models import F, Prefetch, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.orders.filters import OrderSearch
from calibrations.orders.models import Order, OrderItem
from certificates.register.filters import CertificateSearch
from certificates.register.models import Certificate
from instruments.register.models import Customer, Instrument
from labsys.core.errors import Forbidden
from labsys.core.forms.filters import DayFilter, FamilyFilter, Filters
from labsys.core.models import User
from portal.models import PortalAccess


def customer_of(user: User) -> Customer:
    access = PortalAccess.objects.select_related("customer").filter(user=user).first()
    if access is None:
        raise Forbidden("not-allowed", _("Your account belongs to no customer. Ask the laboratory."))
    return access.customer.survivor


def instruments(user: User) -> QuerySet[Instrument]:
    return Instrument.objects.filter(customer=customer_of(user), merged_into=None)


def orders(user: User) -> QuerySet[Order]:
    theirs = Order.objects.with_status().filter(customer=customer_of(user))
    items = OrderItem.objects.with_progress().select_related("instrument").defer("instrument__specification")
    return theirs.prefetch_related(Prefetch("items", items)).order_by("-pk")


def certificates(user: User) -> QuerySet[Certificate]:
    """Returns those issued to the customer, or to one merged into them, whoever owns the instruments now."""
    theirs = customer_of(user).all_certificates.with_status().select_related("evaluation")
    figures = ("worksheet", "result", "as_found_worksheet", "as_found_result")
    return theirs.defer(*(f"evaluation__{name}" for name in figures)).order_by("-pk")


def as_printed(certificate: Certificate) -> dict[str, Any]:
    """Returns the instrument as the certificate names it: its record may by now be another owner's."""
    return dict(certificate.evaluation.particulars["instrument"])


def replacement(certificate: Certificate) -> Certificate | None:
    """Returns the certificate that supersedes this one, if it went to the same customer."""
    later = getattr(certificate, "replaced_by", None)
    return later if later and later.has_customer_of(certificate) else None


def instrument_on(item: OrderItem) -> Instrument | None:
    """Returns an item's instrument, or None once it has changed owner."""
    return item.instrument.survivor if item.instrument.customer_id == item.order.customer_id else None


def certificate_on(item: OrderItem) -> int | None:
    """Returns the id of the certificate that stands for an item, unless that was issued to someone else."""
    if not item.certificate_id:
        return None
    customer, issued_to = item.order.customer_id, item.work.issued_to
    return item.certificate_id if issued_to == customer or issued_to in Customer.family_of(customer) else None


class InstrumentFilters(Filters):
    search_through = ("customer",)
    due_before = DayFilter("due_on", "lt", gettext_lazy("Due before"))


class OrderFilters(OrderSearch):
    def items(self) -> QuerySet[OrderItem]:
        """Leaves out instruments that have changed owner: what the new one has written is not theirs to search."""
        return super().items().filter(instrument__customer=F("order__customer"))


class CertificateFilters(CertificateSearch):
    search_through = ("customer", "customer__merged_into")
    instrument = FamilyFilter()
    issued_from = DayFilter("issued_on", "gte", gettext_lazy("From"))
    issued_to = DayFilter("issued_on", "lte", gettext_lazy("To"))
