"""What a customer may see. Every page and API route of the portal starts from one of these."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.models.orders import Order, OrderItem
from certificates.models import Certificate
from certificates.models.quality import PortalAccess
from instruments.models import Customer, Instrument
from labsys.core.errors import Forbidden
from labsys.core.filters import DayFilter, Filters, IdFilter
from labsys.core.models import User


def customer_of(user: User) -> Customer:
    access = PortalAccess.objects.select_related("customer").filter(user=user).first()
    if access is None:
        raise Forbidden("not-allowed", _("Your account belongs to no customer. Ask the laboratory."))
    return access.customer


def instruments(user: User) -> QuerySet[Instrument]:
    return Instrument.objects.filter(customer=customer_of(user))


def orders(user: User) -> QuerySet[Order]:
    theirs = Order.objects.with_status().filter(customer=customer_of(user))
    items = OrderItem.objects.with_progress().select_related("instrument").defer("instrument__specification")
    return theirs.prefetch_related(Prefetch("items", items)).order_by("-pk")


def certificates(user: User) -> QuerySet[Certificate]:
    """A certificate stays with whom it was issued to, whoever owns its instrument now."""
    theirs = Certificate.objects.filter(customer=customer_of(user)).with_status().select_related("evaluation")
    figures = ("worksheet", "result", "as_found_worksheet", "as_found_result")
    return theirs.defer(*(f"evaluation__{name}" for name in figures)).order_by("-pk")


def as_printed(certificate: Certificate) -> dict[str, Any]:
    """The instrument as the certificate names it: its record may by now be another owner's."""
    return dict(certificate.evaluation.particulars["instrument"])


def replacement(certificate: Certificate) -> Certificate | None:
    """The certificate that supersedes this one, if it went to the same customer."""
    later = getattr(certificate, "replaced_by", None)
    return later if later and later.customer_id == certificate.customer_id else None


def instrument_on(item: OrderItem) -> Instrument | None:
    """None once it has changed owner."""
    return item.instrument if item.instrument.customer_id == item.order.customer_id else None


def certificate_on(item: OrderItem) -> int | None:
    """The id of the certificate that stands for it, unless that was issued to someone else."""
    return item.certificate_id if item.certificate_id and item.work.issued_to == item.order.customer_id else None


class InstrumentFilters(Filters):
    due_before = DayFilter("due_on", "lt", gettext_lazy("Due before"))


class CertificateFilters(Filters):
    instrument = IdFilter()
    issued_from = DayFilter("issued_on", "gte", gettext_lazy("From"))
    issued_to = DayFilter("issued_on", "lte", gettext_lazy("To"))
