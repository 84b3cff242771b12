"""The list of instruments by their due dates."""

from django.conf import settings
from django.contrib import messages
from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.functions import TruncDate
from django.http import HttpResponse
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext as _

from instruments.filters import DueFilters
from instruments.models import Instrument
from instruments.recall import due
from labsys.core import jobs
from labsys.core.access import Request, allow
from labsys.core.pages.lists import Column, badge, list_page
from labsys.core.rights import Right


def due_columns() -> list[Column]:
    return [
        Column(_("Instrument"), str),
        Column(_("Customer"), "customer.name"),
        Column(_("Due"), "due_on"),
        Column(_("Status"), urgency),
    ]


def urgency(instrument: Instrument) -> str:
    today = timezone.localdate()
    if instrument.archived:
        return ""
    if instrument.due_on and instrument.due_on <= today + due.SOON:
        return badge("fail", _("Overdue")) if instrument.due_on < today else badge("returned", _("Due soon"))
    return failure(instrument)


def failure(instrument: Instrument) -> str:
    if instrument.failed_on is None:
        return ""
    return badge("fail", _("Failed on %(day)s") % {"day": localize(instrument.failed_on)})


def _with_progress(instruments: QuerySet[Instrument]) -> QuerySet[Instrument]:
    return instruments.annotate(
        reminded_on=Subquery(due.reminders_sent().values(day=TruncDate("sent_at"))[:1]),
        on_order=Subquery(due.on_order().filter(pk=OuterRef("pk")).values("order_items__order")[:1]),
    )


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    if "export" not in request.GET and (job := jobs.latest("reminders", jobs.PERIODIC)) and job.failed:
        messages.warning(request, _(job.error))
    reminded = [Column(_("Reminded"), "reminded_on")] if settings.EMAIL_URL else []
    return list_page(
        request,
        _("Due dates"),
        _with_progress(due.watched()),
        DueFilters,
        [*due_columns(), Column(_("On order"), "on_order"), *reminded],
        empty=_("No instrument has a due date. Agree an interval with the customer, and note it on the instrument."),
        exported=[
            Column(_("Agreed interval, in months"), "agreed_interval_months"),
            Column(_("Contact person"), "customer.contact"),
            Column(_("E-mail"), "customer.email"),
            Column(_("Telephone"), "customer.phone"),
        ],
    )
