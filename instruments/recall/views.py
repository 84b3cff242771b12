"""The list of instruments by their due dates."""

from django.conf import settings
from django.contrib import messages
from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.functions import TruncDate
from django.http import HttpResponse
from django.utils.translation import gettext as _

from instruments.register import due
from instruments.register.filters import DueFilters
from instruments.register.models import Instrument
from instruments.register.views.instruments import urgency
from labsys.core import jobs
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.lists import ListColumn, list_page


def due_columns() -> list[ListColumn]:
    return [
        ListColumn(_("Instrument"), str),
        ListColumn(_("Customer"), "customer.name"),
        ListColumn(_("Due"), "due_on"),
        ListColumn(_("Status"), urgency),
    ]


def _with_progress(instruments: QuerySet[Instrument]) -> QuerySet[Instrument]:
    return instruments.annotate(
        reminded_on=Subquery(due.reminders_sent().values(day=TruncDate("sent_at"))[:1]),
        on_order=Subquery(due.on_order().filter(pk=OuterRef("pk")).values("order_items__order")[:1]),
    )


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    if "export" not in request.GET and (job := jobs.latest("reminders", jobs.PERIODIC)) and job.failed:
        messages.warning(request, _(job.error))
    reminded = [ListColumn(_("Reminded"), "reminded_on")] if settings.EMAIL_URL else []
    return list_page(
        request,
        _("Due dates"),
        _with_progress(due.watched()),
        DueFilters,
        [*due_columns(), ListColumn(_("On order"), "on_order"), *reminded],
        empty=_("No instrument has a due date. Agree an interval with the customer, and note it on the instrument."),
        exported=[
            ListColumn(_("Agreed interval, in months"), "agreed_interval_months"),
            ListColumn(_("Contact person"), "customer.contact"),
            ListColumn(_("E-mail"), "customer.email"),
            ListColumn(_("Telephone"), "customer.phone"),
        ],
    )
