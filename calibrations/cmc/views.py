"""The CMC calculator's pages."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibrations.cmc import report
from calibrations.cmc import services as calculations
from calibrations.cmc.filters import CalculationFilters
from calibrations.cmc.forms import assumption_sections
from calibrations.cmc.models import CmcCalculation
from calibrations.cmc.services import adopt_calculation
from calibrations.runs.filters import QueueFilters
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from calibrations.scope.forms import CmcField
from calibrations.scope.models import ScopeRow
from labsys.core.forms.layout import Section, SectionForm
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import bound_form, form_page, named_record
from labsys.core.ui.lists import ListColumn, list_page
from labsys.core.wording import NOTHING, interval


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    columns = [
        ListColumn(_("Calculation"), str),
        ListColumn(_("Procedure"), "run.revision"),
        ListColumn(_("Range"), lambda each: interval(each.assumptions["range"], each.unit)),
        ListColumn(_("CMC"), lambda each: CmcField(each.unit).display(each.fitted["cmc"]) if each.fitted else NOTHING),
        ListColumn(_("Made on"), lambda each: timezone.localdate(each.created_at)),
    ]
    return list_page(
        request,
        _("CMC calculations"),
        CmcCalculation.objects.select_related("run__revision__procedure").defer("worksheet", "result").order_by("-pk"),
        CalculationFilters,
        columns,
        empty=_("No calculations yet. Each starts from a run, whose instrument you replace by the best existing one."),
        actions=[
            (Right.EVALUATE, _("New calculation"), reverse("cmc-calculation-new")),
            (Right.READ, _("Accredited scope"), reverse("scoperows")),
        ],
    )


def _choose_run(request: Request) -> HttpResponse:
    runs = Run.objects.exclude(status=Run.Status.CANCELLED).select_related("instrument", "revision__procedure")
    columns = [
        ListColumn(_("Instrument"), "instrument"),
        ListColumn(_("Range"), lambda run: run.kind.summary(run.instrument.unit, run.instrument.specification)),
        ListColumn(_("Procedure"), "revision"),
        ListColumn(_("Calibrated"), "calibrated_on"),
        ListColumn(_("Status"), "get_status_display"),
    ]
    return list_page(
        request,
        _("Choose a run as the template"),
        runs.order_by("-pk"),
        QueueFilters,
        columns,
        empty=_("No runs yet. Start one by the procedure whose capability you want to know."),
        url=lambda run: f"{reverse('cmc-calculation-new')}?run={run.pk}",
    )


@allow(Right.EVALUATE)
def new(request: Request) -> HttpResponse:
    """`run` is the template. `like` is an earlier calculation, whose assumptions the form starts with."""
    earlier = named_record(request, CmcCalculation, "like")
    if not (run := earlier.run if earlier else named_record(request, Run, "run")):
        return _choose_run(request)
    snapshot, capability = Snapshot(run), run.kind.capability
    subject, rows, offered = snapshot.subject, calculations.final_rows(snapshot), calculations.quantities_of(snapshot)
    quantity = earlier.quantity if earlier else request.GET.get("quantity", "")
    if quantity not in offered and len(offered) > 1:
        choices = [(name, capability.label(name)) for name in offered]
        return render(request, "calibrations/scope/choose_quantity.html", {"run": run, "choices": choices})
    quantity = quantity if quantity in offered else next(iter(offered))
    nominals = capability.nominals(rows, quantity)
    usual = {
        "range": [nominals[0], nominals[-1]] if nominals else None,
        "resolution": capability.resolution(subject, quantity),
        "temperature": subject.setting("conditions.temperature"),
        "standards": run.standards,
    }
    sections = assumption_sections(
        offered[quantity],
        has_resolution=bool(capability.resolution_path(subject, quantity)),
        has_points=capability.only_points(subject, rows, quantity) is None,
    )
    advice = _("Each counts with its calibration in force today.")
    standards = calculations.standard_fields(snapshot)
    sections.append(Section(_("Standards"), standards, advice))

    def act(form: SectionForm) -> HttpResponse:
        stated = dict(form.cleaned_data)
        stated["standards"] = {path.removeprefix("standards."): stated.pop(path) for path in standards}
        return redirect(calculations.create(request.user, run, quantity, stated))

    lead = _("%(quantity)s by %(revision)s. All that is not asked here is as in the run of %(instrument)s.")
    return form_page(
        request,
        _("New CMC calculation"),
        bound_form(request, sections, earlier.assumptions if earlier else usual),
        act,
        lead=lead % {"quantity": capability.label(quantity), "revision": run.revision, "instrument": run.instrument},
        submit=_("Calculate"),
        back=reverse("cmc-calculations"),
    )


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    calculation = get_object_or_404(CmcCalculation, pk=pk)
    job = calculations.job_of(calculation)
    if request.htmx:
        # 204 keeps the page asking.
        return HttpResponse(status=204) if job and not job.failed else HttpResponse(headers={"HX-Refresh": "true"})
    context = {
        "title": str(calculation),
        "calculation": calculation,
        "job": job,
        "obstacles": calculations.obstacles(calculation),
        "row": ScopeRow.objects.filter(calculation=calculation).first(),
        "basis": report.basis(calculation),
        "report": report.figures(calculation) if calculation.fitted else None,
    }
    return render(request, "calibrations/scope/calculation.html", context)


@allow(Right.CONTROL)
@require_POST
def adopt(request: Request, pk: int) -> HttpResponse:
    row = adopt_calculation(request.user, get_object_or_404(CmcCalculation, pk=pk))
    messages.success(request, _("The formula is now a row of the scope."))
    return redirect(row)
