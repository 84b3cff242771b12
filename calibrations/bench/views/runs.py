"""Listing, starting, planning, submitting and cancelling runs. The bench has a module of its own."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.bench import findings, submission
from calibrations.bench import services as runs
from calibrations.orders import returning, terms
from calibrations.procedures.models import Procedure
from calibrations.runs import previews, statements
from calibrations.runs.filters import RunFilters, all_runs
from calibrations.runs.forms import plan_sections
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from instruments.register.models import Instrument
from labsys.core.forms.layout import Fields, Section, SectionForm, reason_section
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import attempt, bound_form, edit_page, form_page, named_record
from labsys.core.ui.lists import ListColumn, Listing, badge, list_page


def listed_runs() -> QuerySet[Run]:
    """Returns the runs, loading only what lists show."""
    customers = ("instrument__customer", "readdressed_to", "amendment__certificate__customer")
    return Run.objects.select_related(*customers, "started_by", "submitted_by").only(
        *(f"{each}__{name}" for each in customers for name in ("name", "merged_into")),
        *("status", "calibrated_on", "submitted_at", "comment", "evaluation", "started_by__name", "submitted_by__name"),
        *(f"instrument__{name}" for name in ("name", "serial_number", "asset_number")),
    )


def run_columns() -> list[ListColumn]:
    return [
        ListColumn(_("Run"), str),
        ListColumn(_("Instrument"), "instrument"),
        ListColumn(_("Customer"), "customer.name"),
        ListColumn(_("Date"), "calibrated_on"),
        ListColumn(_("Started by"), "started_by"),
        ListColumn(_("Status"), lambda run: badge(run.status, run.get_status_display())),
    ]


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    return list_page(
        request,
        _("Runs"),
        listed_runs().order_by("-pk"),
        RunFilters,
        run_columns(),
        empty=_("No runs yet. Open an instrument, and start a run there."),
        actions=[(Right.MEASURE, _("Choose an instrument to calibrate"), reverse("instruments"))],
    )


def runs_of_instrument(request: Request, instrument: Instrument) -> str:
    columns = run_columns()
    its = listed_runs().filter(instrument__in=instrument.family)
    found = list(its.exclude(status=Run.Status.APPROVED).order_by("-pk")[:20])
    more = f"{reverse('runs')}?instrument={instrument.pk}"
    context = {
        "heading": _("Runs without a certificate"),
        "listing": Listing([columns[0], *columns[3:]], found),
        "more": more,
    }
    return render_to_string("parts/list_panel.html", context) if found else ""


@allow(Right.MEASURE)
def new(request: Request, instrument_id: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=instrument_id).survivor
    if instrument.incomplete:
        messages.info(request, instrument.why_incomplete)
        return redirect("instrument-edit", instrument.pk)
    title = _("Start a run: %(instrument)s") % {"instrument": instrument}
    fitting, procedure = runs.procedures_for(instrument), named_record(request, Procedure, "procedure")
    last = None if "afresh" in request.GET else returning.last_run(instrument)
    if procedure is None and len(fitting) != 1 and not (last and last.revision.procedure in fitting):
        context = {"title": title, "procedures": fitting, "instrument": instrument}
        return render(request, "calibrations/choose_procedure.html", context)
    run = runs.blank_run(request.user, instrument, procedure, item=terms.waiting_item(instrument), last=last)
    run.received_on = run.received_on or timezone.localdate()

    def act(form: SectionForm) -> HttpResponse:
        return redirect(runs.start(request.user, run, form.edit()))

    form = bound_form(request, plan_sections(run, Snapshot(run).subject), run)
    lead = " · ".join(str(part) for part in (instrument.summary, instrument.customer, run.revision) if part)
    page = {"lead": lead, "run": run, "back": (run.item or instrument).get_absolute_url(), "submit": _("Start the run")}
    unfinished = instrument.runs.exclude(status__in=[Run.Status.APPROVED, Run.Status.CANCELLED]).order_by("pk").last()
    return form_page(
        request, title, form, act, template="calibrations/orders/start_run.html", unfinished=unfinished, **page
    )


@allow(Right.MEASURE)
def edit(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(all_runs(), pk=pk)
    sections = plan_sections(run, Snapshot(run).subject)
    if run.needs_reasons:
        sections.append(reason_section(required=True))
    title = _("%(run)s: job, standards and method") % {"run": run}
    return edit_page(request, title, run, sections, runs.update, back=run.get_absolute_url(), reason=False)


@allow(Right.MEASURE)
def submit(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(all_runs(), pk=pk)
    if not run.is_open and request.method != "POST":
        return redirect(run)
    previews.wait_for(run, seconds=3)
    snapshot = Snapshot(run)
    live = previews.request(snapshot)
    found = findings.of_run(snapshot, live.current, request.user)
    form = bound_form(
        request, [Section(_("Warnings"), _reason_fields(found))], {"reasons": {f.code: f.reason for f in found}}
    )

    def act(form: SectionForm) -> HttpResponse:
        reasons = {path.removeprefix("reasons."): text for path, text in form.cleaned_data.items()}
        submission.submit(request.user, run, reasons, request.POST.get("digest", ""))
        messages.success(request, _("%(run)s is submitted for approval.") % {"run": run})
        return redirect(run)

    context: dict[str, Any] = {
        "title": _("Submit %(run)s") % {"run": str(run).lower()},
        "run": run,
        "form": form,
        "live": live,
        "digest": snapshot.digest,
        "blocks": [finding for finding in found if finding.blocks],
        "outcomes": statements.outcomes(run.kind, snapshot.subject, live.current) if live.current else [],
    }
    return attempt(form, act) or render(
        request, "calibrations/submit.html", context, status=400 if form.errors else 200
    )


def _reason_fields(found: list[findings.Finding]) -> Fields:
    fields: Fields = {}
    for code in dict.fromkeys(finding.code for finding in found if not finding.blocks):
        alike = [finding for finding in found if finding.code == code]
        printed = any(finding.departure for finding in alike)
        fields[f"reasons.{code}"] = forms.CharField(
            label=" ".join(finding.message for finding in alike),
            help_text=_("Say why the result stands. The certificate prints this.")
            if printed
            else _("Say why the result stands. The approver sees this."),
            required=not all(finding.reason_optional for finding in alike),
            max_length=1000,
            widget=forms.Textarea(attrs={"rows": 2}),
        )
    return fields


@allow(Right.MEASURE)
def cancel(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)

    def act(form: SectionForm) -> HttpResponse:
        return redirect(runs.cancel(request.user, run, form.cleaned_data["reason"]))

    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea(attrs={"rows": 3}))
    form = bound_form(request, [Section("", {"reason": reason}, _("The run and its readings are kept, but closed."))])
    title = _("Cancel %(run)s") % {"run": str(run).lower()}
    return form_page(request, title, form, act, back=run.get_absolute_url(), submit=_("Cancel the run"))
