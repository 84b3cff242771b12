from http import HTTPStatus

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsys.core.forms.filters import Filters
from labsys.core.forms.layout import Fact, fact_sections
from labsys.core.models import Attempt, Delivery, Webhook
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import edit_page
from labsys.core.ui.history import entries_of, history_page
from labsys.core.ui.lists import ListColumn, badge, list_page, page_of
from labsys.core.webhooks import services, targets
from labsys.core.webhooks.forms import webhook_sections
from labsys.tabular.numbers import whole_number

STYLES = {"pending": "submitted", "delivered": "pass", "failed": "fail"}


def _state(webhook: Webhook) -> str:
    if not webhook.active:
        return badge("cancelled", _("Switched off"))
    if not webhook.deliveries.filter(attempts__isnull=False).exists():
        return badge("draft", _("Nothing sent"))
    failing = webhook.deliveries.exclude(status=Delivery.Status.DELIVERED).filter(tries__gt=0).exists()
    return badge("fail", _("Messages are not arriving")) if failing else badge("pass", _("In order"))


def _outcome(attempt: Attempt) -> str:
    if attempt.status is None:
        return str(targets.ERRORS[attempt.error])
    if HTTPStatus.MULTIPLE_CHOICES <= attempt.status < HTTPStatus.BAD_REQUEST:
        return _("HTTP %(status)s. Redirects are not followed: give the final address.") % {"status": attempt.status}
    return f"HTTP {attempt.status}"


@allow(Right.INTEGRATE)
def index(request: Request) -> HttpResponse:
    columns = [ListColumn(_("Name"), "name"), ListColumn(_("Address"), "url"), ListColumn(_("Status"), _state)]
    empty = _("None yet. A webhook tells another program, such as an ERP, at once when something changes here.")
    actions = [(Right.INTEGRATE, _("Add a webhook"), reverse("webhook-new"))]
    found = Webhook.objects.order_by("name")
    return list_page(request, _("Webhooks"), found, Filters, columns, empty=empty, actions=actions)


@allow(Right.INTEGRATE)
def detail(request: Request, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    undelivered = webhook.deliveries.exclude(status=Delivery.Status.DELIVERED)
    log = undelivered if request.GET.get("undelivered") else webhook.deliveries.all()
    deliveries, pager = page_of(request, log.prefetch_related("attempts").order_by("-pk"))
    sections = fact_sections(webhook_sections(webhook), webhook)
    if not webhook.events:
        sections.append((_("What it is told of"), [Fact(_("Events"), _("All events"))]))
    untried = any(each.status == "pending" and not each.tries for each in deliveries)
    context = {
        **pager,
        "title": webhook.name,
        "state": _state(webhook),
        "webhook": webhook,
        "sections": sections,
        "secret": services.shown_secret(webhook),
        "overlap_hours": services.OVERLAP_HOURS,
        "undelivered": undelivered.exists(),
        "sending": webhook.active and untried and not webhook.paused_until,
        "log": [
            (each, STYLES[each.status], [(attempt.at, _outcome(attempt)) for attempt in each.attempts.all()][::-1])
            for each in deliveries
        ],
    }
    return render(request, "core/webhook.html", context)


@allow(Right.INTEGRATE)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk) if pk else Webhook()
    title, sections = webhook.name or _("Add a webhook"), webhook_sections(webhook)
    return edit_page(request, title, webhook, sections, services.save_webhook, back=reverse("webhooks"))


@allow(Right.INTEGRATE)
def history(request: Request, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    return history_page(request, webhook, entries_of(webhook, webhook_sections))


@allow(Right.INTEGRATE)
@require_POST
def send_test(request: Request, pk: int) -> HttpResponse:
    return redirect(services.send_test(request.user, get_object_or_404(Webhook, pk=pk)).webhook)


@allow(Right.INTEGRATE)
@require_POST
def renew_secret(request: Request, pk: int) -> HttpResponse:
    hours = 0 if request.POST.get("leaked") else services.OVERLAP_HOURS
    webhook = services.renew_secret(request.user, get_object_or_404(Webhook, pk=pk), hours)
    messages.success(request, _("Messages are now signed with the new secret. Give it to the receiver."))
    return redirect(f"{webhook.get_absolute_url()}?renewed")


@allow(Right.INTEGRATE)
@require_POST
def end_overlap(request: Request, pk: int) -> HttpResponse:
    webhook = services.end_overlap(request.user, get_object_or_404(Webhook, pk=pk))
    messages.success(request, _("Messages are now signed with the new secret alone."))
    return redirect(webhook)


@allow(Right.INTEGRATE)
@require_POST
def resend(request: Request, pk: int) -> HttpResponse:
    """Resends one delivery, or else all that have not arrived."""
    webhook, one = get_object_or_404(Webhook, pk=pk), whole_number(request.POST.get("delivery", ""))
    chosen = Delivery.objects.filter(pk=one) if one else Delivery.objects.exclude(status=Delivery.Status.DELIVERED)
    count = services.resend(request.user, webhook, chosen)
    messages.success(request, _("Messages queued to be sent again: %(count)d.") % {"count": count})
    return redirect(webhook)
